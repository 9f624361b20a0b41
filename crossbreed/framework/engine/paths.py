"""Notes, for the result, how each component's candidates were evaluated, and why no faster."""

from typing import TYPE_CHECKING

from crossbreed.compiling.frozen import is_compiled
from crossbreed.framework.model.problem import parts_of
from crossbreed.framework.model.structure import Structure

if TYPE_CHECKING:
    from crossbreed.framework.engine.gate import Gate


def report(
    gate: "Gate", operators: tuple[str, ...], compiled: bool, way: str, why: list[str]
) -> None:
    path = f"{'compiled' if compiled else 'plain'}, {way}" + f" ({'; '.join(why)})" * bool(why)
    account = gate.session.record.account(gate.component)
    for each in map(account.operator, operators) if operators else [account]:
        each.paths += [path] * (path not in each.paths)


def report_batches(gate: "Gate") -> None:
    if not gate.session.record.account(gate.component).paths:
        compiled = gate.session.functions(gate.problem).compiled
        way = "vectorised batches" if gate.problem.vectorized else "full evaluations"
        report(gate, (), compiled, way, [] if compiled or way[0] == "v" else [why_plain(gate)])


def why_in_full(gate: "Gate") -> str:
    if not any(isinstance(each.source, Structure) for each in parts_of(gate.problem)):
        return "the problem states no structure, and the neighbourhood has no delta"
    if gate.session.evaluator.care.timeout is not None:
        return "a timeout needs each candidate to be evaluated whole, in another process"
    return "a subclass evaluates the candidates or their constraints itself"


def why_plain(gate: "Gate") -> str:
    functions = [(p.name, p.function) for p in parts_of(gate.problem)]
    if plain := [name for name, each in functions if each is not None and not is_compiled(each)]:
        return f"plain Python: {', '.join(plain)}"
    if gate.session.functions(gate.problem).compiled:
        return "a cache, a log, a timeout or on_error needs each call to pass through Python"
    return "machine code cannot read this encoding, or call the problem's own methods"
