"""Guided local search, and the features that it penalises."""
