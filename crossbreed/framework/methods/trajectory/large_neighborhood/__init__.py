"""Adaptive large neighbourhood search, with its ways to ruin and to recreate."""
