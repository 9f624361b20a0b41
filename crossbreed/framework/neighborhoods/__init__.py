"""The standard moves of each encoding."""
