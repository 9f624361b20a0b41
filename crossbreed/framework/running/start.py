"""Where a run begins: at the plans that it was given, with their gaps filled in."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple, cast

import numpy as np

from crossbreed.arrays import Array, Floats
from crossbreed.errors import InputError
from crossbreed.framework.engine.booking import admit
from crossbreed.framework.engine.run import Run
from crossbreed.framework.model.encoding import Encoding, unfixed
from crossbreed.framework.model.measure import GIVEN, with_constraints
from crossbreed.framework.model.population import Population, evaluated
from crossbreed.framework.model.problem import Problem, parts_of
from crossbreed.framework.spaces.plans.changes import Changes
from crossbreed.framework.spaces.plans.draft import Draft
from crossbreed.framework.spaces.plans.reading import naming, read_plan

_FOR_GAPS = 0.5
"""The most of a run's budget that goes on filling gaps."""


class Start(NamedTuple):
    space: Encoding
    """The problem's encoding, narrowed by what is fixed."""
    x: Array
    """The starting candidates, with just anything in their gaps."""
    drafts: dict[int, Draft]
    """Those of them that have gaps, by their number."""

    def gaps(self) -> list[Array]:
        """What tells this start from one that has the same `x`."""
        return [np.append(number, draft.given) for number, draft in self.drafts.items()]


def read_start(encoding: Encoding, initial: Any, fixed: Any = None, name: str = "initial") -> Start:
    """What ``initial=`` and ``fixed=`` stand for."""
    if isinstance(initial, Start):
        return initial
    x = encoding.empty() if initial is None else _whole_candidates(encoding, initial)
    drafts = dict[int, Draft]()
    if x is None:
        plans, rows = _as_plans(encoding, initial), []
        for number, plan in enumerate(plans):
            with naming(f"{name}: candidate {number}" if len(plans) > 1 else name):
                drafts[number] = read_plan(encoding, plan)
                rows.append(drafts[number].start())
        x = np.array(rows, encoding.dtype)
    unfinished = {number: each for number, each in drafts.items() if each.gaps()}
    if fixed is None:
        return Start(encoding, x, unfinished)
    if not len(x):
        raise InputError("fixed= keeps decisions as a plan has them, so it needs initial=plan")
    with naming("fixed"):
        first = drafts.get(0) or read_plan(encoding, _first_plan(encoding, initial, x))
        space = first.narrowed(fixed)
    if not (agree := space.valid(x[1:])).all():
        raise InputError(
            f"fixed: the candidates 0 and {agree.argmin() + 1} differ in what is fixed"
        )
    x[:1] = space.repair(x[:1])
    return Start(space, x, unfinished)


def candidates_in(encoding: Encoding, given: Any, name: str) -> Array:
    """A batch of candidates that must be whole."""
    with naming(name):
        batch = encoding.encode(given)
    if not (valid := encoding.valid(batch)).all():
        read_start(unfixed(encoding), given, name=name)  # which may know what is wrong
        raise InputError(f"{name}: candidate {valid.argmin()} lies outside {encoding!r:.200}")
    return batch


def plan_in(problem: Problem, mend: bool) -> Any:
    """The plan from which the problem counts its `Changes`, if it does.

    That may break today's precedences or split today's sets, and is then mended on request.
    """
    space, plan = problem.encoding, cast("Any", None)
    for changes in (each.source for each in parts_of(problem) if isinstance(each.source, Changes)):
        own = changes.plan_of_field()
        own = own if changes.field is None else {changes.field: own}
        plan = (
            {**own, **(plan or {})} if isinstance(own, Mapping) else own if plan is None else plan
        )
    if plan is not None and mend:
        draft = read_plan(space, plan)
        try:
            draft.start()
        except InputError:
            return [space.decode(space.repair(draft.row[None])[0])]
    return plan


def assess_start(run: Run, start: Start, known: Floats | None) -> Population:
    """Known values cost nothing, but their candidates' constraints are evaluated."""
    x, unknown, population = start.x, np.ones(len(start.x), bool), run.sample(0)
    if known is not None and not np.isnan(known).all():
        unknown[:] = np.isnan(known).reshape(len(x), -1).any(axis=1)
        if not unknown[list(start.drafts)].all():
            raise InputError("a starting candidate that lacks decisions cannot have a known value")
        found = with_constraints(run.problem, x[~unknown], known[~unknown]).noted(GIVEN)
        run.session.evaluator.remember(run.problem, found)
        run.session.evaluator.enter(found)
        population = evaluated(found.x, *admit(run, found, counts=False))
    unknown[list(start.drafts)] = False
    population += run.assess(x[unknown])
    for number, draft in start.drafts.items():
        population += _filled_in(run, draft, x[number], _FOR_GAPS / len(start.drafts))
    return population


def _filled_in(run: Run, draft: Draft, row: Array, share: float) -> Population:
    """Each gap in turn gets the best of its options, or of as many as the budget allows."""
    if (built := draft.built(run, row)) is not None:
        return run.assess(built[None])
    until, gaps = (run.progress or 0.0) + share, draft.gaps()
    most = max(share * run.remaining / len(gaps), 1)
    best = run.assess(row[None].copy())
    for _ in range(draft.sweeps):
        before = best.x[0].copy()
        for gap in gaps:
            if run.exhausted or (run.progress or 0.0) >= until:
                return best
            options = draft.options(best.x[0], gap, run.rng)
            options = options[run.encoding.valid(options) & (options != best.x[0]).any(axis=1)]
            if len(options) > most:
                options = options[run.rng.choice(len(options), int(most), replace=False)]
            best = (best + run.assess(options)).best()
        if len(gaps) == 1 or np.array_equal(before, best.x[0]):
            break
    return best


def _whole_candidates(encoding: Encoding, given: Any) -> Array | None:
    with suppress(ValueError, TypeError):
        if not np.ma.is_masked(given) and encoding.valid(batch := encoding.encode(given)).all():
            return batch
    return None


def _as_plans(encoding: Encoding, given: Any) -> list[Any]:
    """One plan or several, by how deep its entries lie."""

    def depth(entry: Any) -> int:
        listed = np.iterable(entry) and not isinstance(entry, str | Mapping)
        is_choice = isinstance(entry, tuple) and entry in getattr(encoding, "choices", ())
        return 1 + max(map(depth, entry), default=0) if listed and not is_choice else 0

    return list(given) if depth(given) > read_plan(encoding, None).depth else [given]


def _first_plan(encoding: Encoding, given: Any, x: Array) -> Any:
    """As it was written if possible, since a mask may follow the order of a subset's members."""
    plan = _as_plans(encoding, given)[0]
    same = (own := _whole_candidates(encoding, [plan])) is not None and len(own) == 1
    return plan if same else encoding.decode(x[0])
