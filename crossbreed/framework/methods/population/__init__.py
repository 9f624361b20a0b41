"""Methods that work on many candidates together, and their operators."""
