"""The ``crossbreed`` command."""

from crossbreed.cli.app import main

__all__ = ["main"]
