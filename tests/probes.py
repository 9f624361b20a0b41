"""Ways to watch one part at work."""

import math
from collections import Counter
from dataclasses import field

import numpy as np
import pytest

import crossbreed as cb
from crossbreed.framework.engine.job import Job, Limits
from crossbreed.framework.engine.session import Session

LINE = cb.Reals(-1e6, 1e6, size=1)


def logged(encoding, function=np.sum, kind=cb.Problem, **options):
    """A problem that lists in ``seen`` each candidate that is evaluated."""

    def objective(x):
        problem.seen.append(x.tolist() if isinstance(x, np.ndarray) else x)
        return function(x)

    problem = kind(encoding, objective, **options)
    problem.seen = []
    return problem


def number_line(**options):
    """A logged problem whose candidates are single numbers, each its own value."""
    return logged(LINE, lambda x: x[0], **options)


def numbers(rows):
    """Candidates of one number each, as a flat list."""
    return np.ravel(rows).tolist()


def members(*costs):
    """A population on the number line."""
    return cb.Population(np.array(costs, float)[:, None], np.array(costs, float))


def run_on(space, seed=0, evaluations=math.inf):
    """The run that a method or an operator is handed, on a problem or a bare encoding."""
    problem = space if isinstance(space, cb.Problem) else cb.Problem(space, lambda x: 0)
    return cb.Run(Session(np.random.default_rng(seed)), problem, Job(limits=Limits(evaluations)))


class Stepper:
    """A method that has started from the `initial` candidates, and moves when it is told to."""

    def __init__(self, problem, method, initial=None, seed=0, budget=None):
        self.run, self.method = run_on(problem, seed), method
        self.job = self.run.begin(method, self._assess(initial), budget)

    def step(self, count=1):
        for _ in range(count):
            self.run.advance(self.method, self.job)
        return self

    def to_the_end(self):
        while not self.job.stopped_by:
            self.step()
        return self

    def receive(self, migrants):
        self.run.migrate(self.method, self.job, self._assess(migrants))
        return self

    @property
    def population(self):
        """What the method itself would hand on now."""
        return self.method.population(self.run.inside(self.job), self.job.state)

    @property
    def costs(self):
        return self.population.cost.tolist()

    def _assess(self, candidates):
        encoding = self.run.encoding
        x = encoding.empty() if candidates is None else encoding.encode(candidates)
        return self.run.assess(x)


DRAWS = 4000


def copies(row, count=DRAWS):
    return np.repeat(np.asarray(row)[None], count, axis=0)


def children(crossover, encoding, better, worse, count=DRAWS):
    """Many children of the same two parents."""
    better, worse = (copies(encoding.encode([parent])[0], count) for parent in (better, worse))
    return crossover.cross(run_on(encoding), better, worse)


def mutants(mutation, encoding, x, count=DRAWS):
    """Many mutants of the same candidate."""
    return mutation.mutate(run_on(encoding), copies(encoding.encode([x])[0], count))


def spelt(row):
    """``[2, 0, 1]`` as "201". The blanks that pad a word are left out."""
    return "".join(str(number) for number in np.ravel(row) if number != -1)


def assert_odds(outcomes, odds):
    """Just these outcomes occur, each as often as its odds say, within four standard errors."""
    counts = Counter(outcomes)
    odds = odds if isinstance(odds, dict) else dict.fromkeys(odds, 1)
    assert set(counts) == set(odds)
    for outcome, weight in odds.items():
        chance, total = weight / sum(odds.values()), counts.total()
        error = math.sqrt(chance * (1 - chance) / total)
        assert counts[outcome] / total == pytest.approx(chance, abs=4 * error), outcome


class Around:
    """A neighbourhood as it looks from the candidate `x`."""

    def __init__(self, neighborhood, encoding, x):
        run = run_on(encoding)
        self.neighborhood, self.walk = neighborhood, cb.Walk(run, neighborhood)
        self.place = run, self.walk.walker(run.encoding.encode([x])[0], 0)

    def moves(self):
        return self.neighborhood.moves(*self.place)

    def sample(self, count=1000):
        return self.neighborhood.sample(*self.place, count)

    def after(self, moves):
        return self.walk.neighbors(self.place[1], np.asarray(moves))

    def listed(self):
        return sorted(map(spelt, self.after(self.moves())))

    def sampled(self):
        return map(spelt, self.after(self.sample()))

    def attributes(self, move):
        """What the move brings, and what it drops."""
        marks = self.neighborhood.attributes(*self.place, np.array([move]))
        return tuple(set(each[0].tolist()) for each in marks)


class Shift(cb.Neighborhood):
    """Adds one of the `steps` to a single number."""

    steps: object

    def moves(self, run, walker):
        return np.array(self.steps)

    def sample(self, run, walker, count):
        return run.rng.choice(self.steps, count)

    def apply(self, x, cache, move):
        x[0] += move


class Lower(cb.Transform):
    """An improvement on the number line: it evaluates each candidate less `by`."""

    by: float

    def transform(self, run, population):
        return run.assess(population.x - self.by)


class Spy(cb.Method):
    """A method for the number line that notes what it is given.

    Each step evaluates one number: its lowest less `gain` or, if it has none yet, `first`.
    """

    first: float = 100.0
    gain: float = 0.0
    given: object = field(default_factory=list)
    """For each start, the costs that it was handed."""
    budgets: object = field(default_factory=list)
    """For each start, the evaluations that it was allowed."""
    arrivals: object = field(default_factory=list)
    """The costs of all migrants."""

    def start(self, run, population):
        self.given.append(population.cost.tolist())
        self.budgets.append(run.remaining)
        return population

    def step(self, run, population):
        x = population.best().x - self.gain if len(population) else np.array([[self.first]])
        return (population + run.assess(x)).best(max(len(population), 1))

    def receive(self, run, population, migrants):
        self.arrivals.extend(migrants.cost.tolist())
        return population


def spent(result):
    """The evaluations of each component, by the last part of its path."""
    return {path.split("/")[-1]: each.evaluations for path, each in result.components.items()}


def offered(construction, problem, kept=()):
    """The components on offer at each turn, and the candidate, if the last is always chosen."""
    offers = []

    def the_last(components, costs):
        offers.append(components.tolist())
        return components[-1]

    return offers, construction.build(problem, np.array(kept, int), the_last).tolist()
