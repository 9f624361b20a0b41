"""Vectors of whole numbers, bits or categories."""
