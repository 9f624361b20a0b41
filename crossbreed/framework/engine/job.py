"""One method's progress, as plain data."""

import math
from dataclasses import dataclass, field
from typing import Any

from crossbreed.framework.model.population import Population
from crossbreed.framework.parts.stored import stored


@stored("limits")
@dataclass
class Limits:
    """The bounds that the run enforces in mid-step. Other stop rules wait for a step's end."""

    evaluations: float = math.inf
    seconds: float = math.inf
    steps: float = math.inf
    cost: float | None = None
    """A cost that is good enough."""


@stored("job")
@dataclass
class Job:
    """A method under way. With the method itself, this is all that it takes to go on."""

    name: str = ""
    limits: Limits = field(default_factory=Limits)
    stop: Any = None
    """The `Stop` rule in force, if any."""
    state: Any = None
    steps: int = 0
    idle: int = 0
    """How many steps in a row have evaluated nothing."""
    evaluations: int = 0
    seconds: float = 0.0
    best: Population | None = None
    cost: float = math.inf
    """The cost of `best`."""
    gains: list[tuple[int, float, float]] = field(default_factory=list)
    """For each step that improved `best`: its number, and the costs before and after."""
    began_at: float = 0.0
    """The share of the enclosing budget that was spent when the job began."""
    stopped_by: str | None = None
    in_one_go: bool = False
    """Whether the whole job lies within one step of the job around it."""
    learnt: dict[str, Any] = field(default_factory=dict)
    """What the method has learnt about its parts, such as the weights of its operators."""
