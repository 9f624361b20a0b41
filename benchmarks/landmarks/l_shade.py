"""L-SHADE beside SHADE, on the 24 BBOB functions at the paper's 10,000 evaluations a variable."""

import ioh

import crossbreed as cb

DIMENSION, SOLVED = 30, 1e-8


def error_on(number):
    """As in the paper, errors under 1e-8 count as equal."""
    function = ioh.get_problem(number, 1, DIMENSION)
    optimum, space = function.optimum.y, cb.Reals(-5, 5, DIMENSION)

    def errors(x):
        return [max(value - optimum, SOLVED) for value in function(x.tolist())]

    return cb.Problem(space, errors, vectorized=True, bound=SOLVED)


def study():
    problems = {f"f{number}": error_on(number) for number in range(1, 25)}
    methods = {"l-shade": "l-shade", "shade": "shade"}
    return cb.Study(methods, problems, seeds=1, evaluations=10_000 * DIMENSION)
