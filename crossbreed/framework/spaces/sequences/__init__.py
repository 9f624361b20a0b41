"""Orders of items that repeat. Their neighbourhoods are those of permutations."""
