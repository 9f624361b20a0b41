"""The invariant polytope: it proves a product optimal, or comes upon a better one."""

from collections.abc import Iterator

from crossbreed import clock
from crossbreed.problems.jsr.bounds.orbit import Orbit, room_for_vertices
from crossbreed.problems.jsr.certification import TIE, Task

_MOST_VERTICES = 200_000
_LONGEST_PRODUCT = 400


def polytope(task: Task, near_ties: bool = False) -> Iterator[None]:
    """Grow the orbit of the best products' eigenvectors, and start again if they are beaten.

    With `near_ties`, products that are almost as good give starting points too. An orbit that was
    begun with the same products is taken up again. See Guglielmi and Protasov,
    "Exact computation of joint spectral characteristics of linear operators".
    """
    matrices = task.matrices
    while task.lower > 0 and room_for_vertices(matrices) > 2 * matrices.shape[1]:
        rate, looked_at, look_again = task.lower, 0, 0.0
        best = max(task.leaders.values())
        words = [w for w, own in task.leaders.items() if near_ties or own >= best * (1 - TIE)]
        if task.orbit is None or (task.orbit.words, task.orbit.rate) != (words, rate):
            task.orbit = Orbit(matrices, words, rate, _MOST_VERTICES)
        elif task.orbit.exhausted:
            return
        orbit = task.orbit
        while task.lower <= rate * (1 + TIE):
            if orbit.grow():
                task.submit(orbit.proof())
                if orbit.closed:
                    return
            if (began := clock.now()) >= look_again or orbit.exhausted:
                task.offer(orbit.returns(looked_at, _LONGEST_PRODUCT))
                looked_at, look_again = orbit.count, began + 4 * (clock.now() - began)
            if orbit.exhausted and task.lower <= rate * (1 + TIE):
                return
            yield
