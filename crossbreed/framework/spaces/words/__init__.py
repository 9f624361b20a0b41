"""Sequences of varying length over an alphabet."""
