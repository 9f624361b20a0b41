"""What permutations and sequences share: their neighbourhoods."""

from crossbreed.framework.model.neighborhood import Neighborhood

SHORT = 24
"""In a longer order, moves over a short distance are neighbourhoods of their own."""


def moves_in_an_order(length: int) -> list[Neighborhood]:
    moves = [Neighborhood.named(name) for name in ("Swap", "Reverse", "Insert")]
    if length > SHORT:
        moves += [Neighborhood.named(name, reach=length // 6) for name in ("Swap", "Insert")]
    return moves
