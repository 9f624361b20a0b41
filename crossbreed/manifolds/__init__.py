"""Geometry alone: nothing here knows of searches."""
