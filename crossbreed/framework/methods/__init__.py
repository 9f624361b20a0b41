"""The search methods, by family."""
