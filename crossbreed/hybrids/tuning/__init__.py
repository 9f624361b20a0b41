"""Choosing among variants of a method: the race, and the spaces of variants."""
