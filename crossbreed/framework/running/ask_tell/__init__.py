"""For objectives that are measured outside Python."""
