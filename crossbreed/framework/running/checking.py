"""Tests an adapter against itself, for its author."""

from collections.abc import Iterator

import numpy as np

from crossbreed.arrays import Array
from crossbreed.errors import InputError
from crossbreed.framework.engine.evaluator import Care, Evaluator
from crossbreed.framework.engine.job import Job
from crossbreed.framework.engine.pricing.ways import BY_DELTAS
from crossbreed.framework.engine.record import Record
from crossbreed.framework.engine.run import Run
from crossbreed.framework.engine.session import Session
from crossbreed.framework.engine.walks.walk import Walk
from crossbreed.framework.methods.trajectory.pareto import vector_deltas
from crossbreed.framework.model.access import forget_functions
from crossbreed.framework.model.archive import Archive
from crossbreed.framework.model.comparison import is_value
from crossbreed.framework.model.explaining import totals
from crossbreed.framework.model.goals import Slice
from crossbreed.framework.model.measure import measure
from crossbreed.framework.model.neighborhood import Neighborhood
from crossbreed.framework.model.problem import Problem, explained, functions_of, parts_of
from crossbreed.framework.model.structure import Structure


def check_problem(problem: Problem, *, moves: int = 100, rtol: float = 1e-7, seed: int = 0) -> None:
    """Raise an `InputError` that says what is wrong, if a problem contradicts itself.

    It checks that random candidates are valid, that a batch has the values of its rows, and, for
    a walk of so many `moves` in each neighbourhood, that each move leaves a valid candidate and
    that its delta is the change in the full evaluation. A term of a `SumOfTerms` must read nothing
    outside its scope. If all is well, it prints what it found for each part and neighbourhood.
    """
    forget_functions(problem)
    record = Record(front=Archive.of(problem))
    session = Session(np.random.default_rng(seed), record)
    session.evaluator = Evaluator(record, session.executor, Care(rules_first=problem.rules_first))
    run, record.units.learns = Run(session, problem, Job()), False
    if run.goals is not None:
        ones = (1.0,) * len(run.goals.names)
        run = run.sliced(Slice(ones, ones), [])
    x = problem.encoding.sample(20, run.rng)
    _demand_valid(run, x, "the encoding's sample")
    for part in parts_of(problem):
        if isinstance(structure := part.source, Structure):
            space = structure.space(problem.encoding)[0]
            structure.verify(space, functions_of(problem).binder, run.rng)
    together = measure(problem, x).values
    apart = np.concatenate([measure(problem, row[None]).values for row in x])
    if not np.allclose(together, apart, rtol=rtol, atol=0, equal_nan=True):
        raise InputError(f"a batch has the values {together}, but its rows alone have {apart}")
    found = [f"{len(x)} random candidates are valid.", *_describe(problem, x)]
    for neighborhood in problem.neighborhoods():
        neighborhood.check(problem)
        compared = _check_walk(run, neighborhood, moves, rtol)
        if problem.constrained and functions_of(problem).derives:  # on infeasible ground too
            compared |= _check_walk(run.view(penalty=1.0), neighborhood, moves, rtol)
        deltas = ", and their deltas right" if compared else "; no delta was compared"
        found.append(f"{neighborhood!r}: its moves are valid{deltas}")
    if (construction := problem.construction()) is not None:
        kept = construction.components(problem, x[0])
        for some in (kept[:0], kept[::2]):
            _demand_valid(run, construction.greedy(run, some, 0.5)[None], repr(construction))
    print(*found, sep="\n")


def _describe(problem: Problem, x: Array) -> Iterator[str]:
    """What each part gives for these random candidates."""
    each = [explained(problem, problem.encoding.decode(row), problem.rules_first) for row in x]
    for hard, kind in ((False, "part"), (True, "rule")):
        sums = [totals(costs, hard) for costs in each]
        for name in sums[0]:
            values = np.array([total[name] for total in sums])
            pieces = max(len(costs.values) for costs in each[0] if costs.name == name)
            found = f"from {values.min():.6g} to {values.max():.6g}"
            if hard:
                found = (
                    f"{np.count_nonzero(values)} of {len(x)} break it, by up to {values.max():.6g}"
                )
            elif lost := np.count_nonzero(~np.isfinite(values)):
                found += f"; not finite for {lost}"
            yield f"{kind} {name!r}, {pieces} piece{'s' * (pieces != 1)}: {found}"


def _check_walk(run: Run, neighborhood: Neighborhood, count: int, rtol: float) -> bool:
    """Returns whether any delta was compared."""
    compared = False
    walk, start = Walk(run, neighborhood), run.sample(20).best()
    walker = walk.walker(start.x[0], start.cost[0])
    for _ in range(count):
        moves = walk.neighborhood.sample(run, walker, 1)
        if not len(moves):
            break
        before, own = walker.x.copy(), walk.way(walker) <= BY_DELTAS
        by_delta = walk.uses_deltas(walker) and is_value(walker.cost) and run.goals is None
        change = walk.changes(walker, moves)[0] if by_delta else None
        if change == np.inf:
            continue
        changes = None
        if run.goals is not None and walk.mover.own_delta and is_value(walker.cost):
            changes = run.goals.signs * vector_deltas(walk, walker, moves)[0]
            if np.isnan(changes).any():
                continue
        walk.apply(walker, moves[0])
        culprit = f"{neighborhood!r}, with the move {moves[0]} from {before}"
        _demand_valid(run, walker.x[None], culprit)
        cost = float(run.evaluate(walker.x[None].copy())[0])
        if changes is not None:
            old, new = measure(run.problem, np.stack([before, walker.x])).values
            if not (abs(old + changes - new) <= rtol * (abs(old) + abs(new)) + 1e-12).all():
                raise InputError(f"{culprit}: delta gave {changes}, but the change is {new - old}")
        if own and change is not None and not is_value(cost) and run.problem.constrained:
            raise InputError(f"{culprit}: the move is infeasible, so its delta must be NaN")
        if change is not None and (own or is_value(cost)):
            error = abs(walker.cost + change - cost)
            if not error <= rtol * (abs(cost) + abs(walker.cost)) + 1e-12:
                said, real = run.problem.sign * change, run.problem.sign * (cost - walker.cost)
                raise InputError(f"{culprit}: delta gave {said:.9g}, but the change is {real:.9g}")
        walker.cost, compared = cost, compared or change is not None or changes is not None
    return compared


def _demand_valid(run: Run, x: Array, source: str) -> None:
    if (shape := np.shape(x)[1:]) != run.encoding.shape:
        raise InputError(f"{source} gave candidates of shape {shape}, not {run.encoding.shape}")
    if np.shape(valid := run.encoding.valid(x)) != (len(x),):
        raise InputError("the encoding's `valid` must give one truth value for each row of a batch")
    if not np.all(valid):
        raise InputError(f"{source} gave a candidate that is not in {run.encoding!r:.100}")
