"""What every part is made of: checked settings, and names for specs and for stored runs."""
