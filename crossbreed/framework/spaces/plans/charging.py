"""How the kernels of `Changes` enter their prices, and the comparison place by place.

With a limit, all prices go to one piece: their sum, less the `most` that is allowed.
"""

from crossbreed.compiling.kernels import kernel
from crossbreed.framework.model.pieces import PartState, adjust, enter, touch

NO_LIMIT = -1.0


@kernel
def begin(part: PartState, most: float) -> None:
    """Before all decisions are charged."""
    if most != NO_LIMIT:
        enter(part, 0, -most, 1)


@kernel
def charge(part: PartState, most: float, decision: int, price: float) -> None:
    """Enter a decision's price, so that it counts against the candidate in either sense."""
    if most != NO_LIMIT:
        part.pieces.tried[part.first] += part.sign * price
    else:
        enter(part, decision, price if part.hard else part.sign * price, 1)


@kernel
def fill_places(part: PartState, _: int) -> None:
    prices, most, plan = part.tables
    begin(part, most)
    for place in range(len(prices)):
        charge(part, most, place, prices[place] if part.trial[place] != plan[place] else 0.0)


@kernel
def propose_places(part: PartState, _: int) -> None:
    pieces, (prices, most, plan) = part.pieces, part.tables
    for index in range(pieces.moved):
        place = pieces.places[index] - part.offset
        if 0 <= place < len(prices):
            new = prices[place] if part.trial[place] != plan[place] else 0.0
            if most != NO_LIMIT:
                old = prices[place] if part.x[place] != plan[place] else 0.0
                adjust(pieces, part.first, part.sign * (new - old))
            elif touch(pieces, part.first + place):
                charge(part, most, place, new)
