"""Real vectors, and points of a manifold."""
