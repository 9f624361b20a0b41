"""Choices of some things among many."""
