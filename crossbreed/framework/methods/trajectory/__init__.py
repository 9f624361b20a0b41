"""Methods that move one candidate at a time."""
