"""Methods that build a candidate piece by piece."""
