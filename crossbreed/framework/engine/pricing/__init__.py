"""From a move to its score, to one cost, and into the books."""
