"""What a candidate is, one kind a file."""
