"""Adapters: one folder a problem, built on the public API alone."""
