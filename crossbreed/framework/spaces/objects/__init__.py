"""Any Python objects."""
