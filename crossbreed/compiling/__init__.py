"""All that touches Numba. Nothing here imports it before something has to be compiled."""

from crossbreed.compiling.dispatchers import compiled

__all__ = ["compiled"]
