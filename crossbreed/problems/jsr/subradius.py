"""The joint spectral subradius: the slowest growth of long products."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

import crossbreed as cb
from crossbreed import clock
from crossbreed.problems.budget import after_set_up
from crossbreed.problems.jsr.bounds.antinorm import by_antinorm, by_determinants
from crossbreed.problems.jsr.certification import DEFAULT_SECONDS, EXACT_GAP
from crossbreed.problems.jsr.checking.balls import scaled
from crossbreed.problems.jsr.problem import ProductGrowth, shortest_form

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Subradius:
    """lower <= joint spectral subradius <= upper. `product` grows no faster than `upper`."""

    lower: float
    upper: float
    product: list[int]
    result: cb.Result = field(repr=False, compare=False)

    @property
    def exact(self) -> bool:
        """Whether the two proved ends agree to a relative 1e-8."""
        return self.upper - self.lower <= self.lower * EXACT_GAP

    def summary(self) -> dict[str, Any]:
        names = "product", "upper", "lower", "exact"
        return {"value": self.result.value} | {name: getattr(self, name) for name in names}

    def plot(self, figure: "Figure") -> None:
        """The course of the search, above the proved lower bound."""
        (axes,) = self.result.plot(figure).axes
        axes.axhline(self.lower, color="C3")
        axes.legend(axes.lines, ["the slowest product", "lower bound"])


def joint_spectral_subradius(matrices: Any, **options: Unpack[cb.Options]) -> Subradius:
    """Search for the slowest-growing product of some matrices, and bound all others from below.

    Args:
        matrices: Square matrices of one size. The interval seldom closes unless they are
            nonnegative or triangular.
        **options: See `Options`. ``seconds``, 30 by default, covers the search and the proof.
    """
    cb.check_options(options)
    began = clock.now()
    problem = ProductGrowth(matrices, maximize=False)
    return bounded_below(problem, True, after_set_up(options, began))


def bounded_below(problem: ProductGrowth, certify: bool, options: cb.Options) -> Subradius:
    seconds = options.get("seconds")
    deadline = clock.now() + (seconds or DEFAULT_SECONDS)
    if seconds and certify and options.get("checkpoint") is None:
        options = {**options, "seconds": seconds / 2}
    result = cb.solve(problem, **options)
    product = shortest_form(result.x)
    low, upper = problem.enclose(product)
    parts = [each.coordinates for each in problem.reduction.components]
    blocks = [problem.matrices[:, each[:, None], each] for each in parts]
    lower = low if len(problem.matrices) == 1 else by_determinants(blocks)
    if certify and result.stopped_by != "interrupt" and 0 < upper < np.inf:
        unit = int(np.frexp(upper)[1])
        blocks += [problem.matrices] * (len(blocks) > 1)
        with suppress(KeyboardInterrupt), np.errstate(all="ignore"):
            for place, block in enumerate(blocks):
                shrunk = np.ldexp(block.astype(float, order="C"), -unit)
                if (
                    np.ldexp(shrunk, unit) == block
                ).all() and 0 <= shrunk.min() <= shrunk.max() < 2**53:
                    until = clock.now() + (deadline - clock.now()) / (len(blocks) - place)
                    rates = np.ldexp([upper, lower], -unit).tolist()
                    found = by_antinorm(shrunk, tuple(product), rates[0], rates[1], until)
                    lower = max(lower, scaled(found, unit, 0))
    if lower > upper:
        raise AssertionError(f"the proved bounds {lower!r} and {upper!r} contradict each other")
    return Subradius(lower, upper, product, result)
