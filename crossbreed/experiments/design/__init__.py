"""Finds a hybrid for a family of problems, and explains it."""
