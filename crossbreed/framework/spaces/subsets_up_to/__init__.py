"""Choices of at most so many things."""
