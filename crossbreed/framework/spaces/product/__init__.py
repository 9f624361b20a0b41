"""Several encodings side by side."""
