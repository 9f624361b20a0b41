"""What `design` returns."""

import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crossbreed.experiments.design.gains import SIGNIFICANT, Gain
from crossbreed.files import FilePath, write_atomically
from crossbreed.framework.engine.method import Method
from crossbreed.framework.parts.part import Part
from crossbreed.framework.running.result import Result
from crossbreed.hybrids.specs import save_spec
from crossbreed.hybrids.taxonomy import Taxonomy, classify
from crossbreed.hybrids.team import Team

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FILES = "design.toml", "design.py", "design.png", "report.txt"
_WIDTH = 88


@dataclass(frozen=True, eq=False)
class Design:
    """The hybrid to use, and the evidence for it. Print it for the report."""

    method: Method[Any]
    """The winner if it is `confirmed`, and else the default."""
    confirmed: bool
    """Whether the winner beat the default clearly, on runs that took no part in choosing it."""
    winner: Method[Any] = field(repr=False)
    gain: Gain
    """The winner's over the default, on those runs."""
    contributions: dict[str, Gain] = field(repr=False)
    """For each method in a confirmed winner, the gain over the same hybrid without it."""
    tried: tuple[Method[Any], ...] = field(repr=False)
    """All the hybrids that raced, the best first."""
    runs: int = field(repr=False)
    seed: int
    example: Result = field(repr=False)
    """One run of `method`, on the first problem."""

    @property
    def taxonomy(self) -> Taxonomy:
        return classify(self.method)

    @property
    def code(self) -> str:
        """`method` as Python."""
        return f"import crossbreed as cb\n\nmethod = {_code(self.method, '')}\n"

    def plot(self) -> "Figure":
        """The tree of `method`, with each part's share of the evaluations and of the gain."""
        from crossbreed.experiments.diagrams import plot_hybrid

        return plot_hybrid(self.example)

    def save(self, folder: FilePath) -> None:
        """Write the spec, the code, the diagram and the report."""
        from crossbreed.figures import png

        spec, *others = (Path(folder, name) for name in FILES)
        save_spec(self.method, spec)
        contents = self.code.encode(), png(self.plot()), f"{self}\n".encode()
        for path, content in zip(others, contents, strict=True):
            with write_atomically(path) as file:
                file.write(content)

    def __str__(self) -> str:
        evidence = f"{self.gain}, with p = {self.gain.p:.2g}."
        effort = f"{len(self.tried)} hybrids were tried in {self.runs:,} runs (seed {self.seed})."
        if not self.confirmed:
            lines = ["No hybrid was significantly better than the default, so keep the default."]
            evidence += f" It takes p < {SIGNIFICANT}."
            lines += [f"On fresh runs the best one gained {evidence}"] * (
                self.winner != self.method
            )
            return "\n".join([*lines, effort, f"The default's class is {self.taxonomy}."])
        lines = [f"The hybrid beats the default on fresh runs. It gains {evidence}", effort]
        lines += ["", f"Its class is {self.taxonomy}.", "", self.code]
        if self.contributions:
            lines.append("What each part gains, against the same hybrid without it:")
            lines += [f"  {name}: {gain}" for name, gain in self.contributions.items()]
        return "\n".join(lines).rstrip()


def _code(value: Any, indent: str) -> str:
    deeper = indent + "    "
    if isinstance(value, Part):
        kind, settings = type(value), value.changed_settings()
        items = (
            [_code(each, deeper) for each in settings.pop("members", ())]
            if isinstance(value, Team)
            else []
        )
        items += [f"{name}={_code(each, deeper)}" for name, each in settings.items()]
        opening, closing = f"cb.{kind.__name__}(", ")"
        if getattr(sys.modules["crossbreed"], kind.__name__, None) is not kind:
            opening, items = "cb.Part.named(", [repr(kind.__name__), *items]
    elif isinstance(value, tuple):
        opening, items, closing = "[", [_code(each, deeper) for each in value], "]"
    else:
        return f'float("{value}")' if value in (float("inf"), float("-inf")) else repr(value)
    if (
        len(line := opening + ", ".join(items) + closing) <= _WIDTH - len(deeper)
        and "\n" not in line
    ):
        return line
    return "".join([opening, *(f"\n{deeper}{each}," for each in items), f"\n{indent}{closing}"])
