"""What a problem is: its encoding, its moves, populations, and how candidates compare."""
