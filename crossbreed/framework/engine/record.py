"""What a run has found and spent, as plain data."""

import math
from dataclasses import dataclass, field

from crossbreed.arrays import Array, Floats
from crossbreed.framework.model.archive import Archive
from crossbreed.framework.model.comparison import is_value
from crossbreed.framework.model.constraints import Units
from crossbreed.framework.model.measure import Measured, joined
from crossbreed.framework.parts.stored import stored


@stored("improvement")
@dataclass(frozen=True)
class Improvement:
    """A moment at which the best candidate changed."""

    evaluations: int
    seconds: float = field(compare=False)
    value: float
    violation: float
    component: str
    """The path of the method that found it, such as ``Relay/1:Genetic/NelderMead``."""


@stored("account")
@dataclass
class Account:
    """What one component of a hybrid spent and gained, apart from the components inside it."""

    evaluations: int = 0
    improvements: int = 0
    gain: float = 0.0
    """By how much it improved the best feasible value, or the hypervolume, in all."""
    operators: dict[str, "Account"] = field(default_factory=dict, kw_only=True)
    """The same for each neighbourhood, operator, ruin and recreate that it used. Two that made a
    candidate together are both credited with it."""
    paths: list[str] = field(default_factory=list, kw_only=True, compare=False, repr=False)
    """How its candidates were evaluated, and why not in a faster way."""
    tried: int = field(default=0, kw_only=True, compare=False, repr=False)
    barred: int = field(default=0, kw_only=True, compare=False, repr=False)
    """How many moves its walks tried, and how many of those were forbidden."""

    def operator(self, name: str) -> "Account":
        if name not in self.operators:
            self.operators[name] = Account()
        return self.operators[name]


@stored("incumbent")
@dataclass(frozen=True, eq=False)
class Incumbent:
    """A candidate (a batch of one) that was the best when it was evaluated."""

    x: Array
    cost: float
    at: Improvement
    gain: float | None = None
    """With several objectives, the hypervolume that was added."""
    operators: tuple[str, ...] = ()
    """Those that made it."""


@stored("estimate")
@dataclass(frozen=True, eq=False)
class Estimate:
    """Under noise: the chosen candidate, and values of it that took no part in choosing it."""

    x: Array
    values: Floats
    violation: float


@stored("record")
@dataclass
class Record:
    """The books of a whole run. Only evaluated candidates enter them."""

    evaluations: int = 0
    best: Incumbent | None = None
    history: list[Improvement] = field(default_factory=list)
    accounts: dict[str, Account] = field(default_factory=dict)
    bound: float | None = None
    """A value that a method has proved no candidate can beat."""
    units: Units = field(default_factory=lambda: Units(learns=False))
    archive: list[Measured] = field(default_factory=list)
    """The evaluations themselves, in batches, if they are kept."""
    repeats: int = 0
    """How many of the evaluations came from the cache."""
    failures: int = 0
    """How many calls crashed or ran out of time."""
    estimate: Estimate | None = None
    front: Archive | None = None
    """With several objectives, the non-dominated candidates."""
    elsewhere: int = 0
    """How many of the evaluations were of another problem, in a view."""
    duals: Floats | None = None
    """Of a linear problem, the price of each piece of its rules in the relaxation."""
    subproblem: float | None = None
    """How many of its decisions the solver can take at a time, as far as is known."""

    def evaluated(self) -> Measured | None:
        """The whole archive as one batch."""
        if len(self.archive) > 1:
            self.archive = [joined(self.archive)]
        return self.archive[0] if self.archive else None

    def account(self, component: str) -> Account:
        if component not in self.accounts:
            self.accounts[component] = Account()
        return self.accounts[component]

    def beaten_by(self, cost: float) -> bool:
        return self.best is None or cost < self.best.cost

    def enter(self, incumbent: Incumbent) -> None:
        """Make `incumbent` the best."""
        before = math.inf if self.best is None else self.best.cost
        self.best = incumbent
        self.history.append(incumbent.at)
        component = self.account(incumbent.at.component)
        for account in (component, *map(component.operator, incumbent.operators)):
            account.improvements += 1
            if incumbent.gain is not None:
                account.gain += incumbent.gain
            elif is_value(before):
                account.gain += before - incumbent.cost
