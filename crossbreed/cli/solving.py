"""Makes ``solve PROBLEM`` and ``describe PROBLEM`` from the signatures of a problem's functions."""

import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import typer

import crossbreed as cb
from crossbreed import clock
from crossbreed.cli.output import check_plot_name, print_answer, print_part, save_plot
from crossbreed.cli.reading import TABLE_OPTIONS, account_of_reading
from crossbreed.cli.user_code import find_adapter
from crossbreed.files import check_writable
from crossbreed.files.source import table_options, with_options
from crossbreed.framework.model.problem import count_of
from crossbreed.framework.parts.registry import Adapter
from crossbreed.problems.budget import after_set_up

_COMMON: dict[str, tuple[Any, str]] = {
    "method": (str | None, "A name, or a spec file."),
    "seed": (int | None, "Repeats a run."),
    "evaluations": (int | None, "The most evaluations."),
    "seconds": (float | None, "The most time."),
    "target": (float | None, "Stop at this value."),
    "json": (bool, "Print one JSON object."),
    "plot": (Path | None, "Draw the answer in a PNG, SVG or PDF file."),
    "checkpoint": (Path | None, "Save the search here, and resume it from here."),
    "allow_pickle": (bool, "Trust a checkpoint that holds pickled objects."),
    "workers": (int | None, "How many local processes to use."),
    "scheduler": (str | None, "The address of a Dask scheduler."),
    "asynchronous": (bool, "Keep the workers busy, at the price of a run that does not repeat."),
    "timeout": (float | None, "The most seconds for one call of the objective."),
    "on_error": (str | None, "raise, or skip: count a crash as a failed evaluation."),
    "log": (Path | None, "Append every evaluation to this CSV file."),
    "front": (Path | None, "With several objectives, write the front to this CSV file."),
    "plugin": (Path | None, "A Python file of yours that registers parts; may be repeated."),
}
_YIELDING = ("asynchronous", "timeout", "on_error", "log", "front")
"""The options that give way to a problem's own of the same name."""
_OUTPUTS = ("export", "certificate")
"""The options with which a problem's own `solve` names a file to write."""


def solve_command(name: str) -> Callable[..., int]:
    """A function whose signature, as Typer reads it, has the problem's options and the run's."""
    from crossbreed.hybrids.specs import named_or_saved

    compiled_before = clock.compile_seconds()
    adapter = find_adapter(name)
    for_loading = _loading_parameters(adapter)
    for_solving = _parameters(adapter.solve)[1:] if adapter.solve else []

    def command(**given: Any) -> int:
        loading = {each.name: given.pop(each.name) for each in for_loading}
        solving = {each.name: given.pop(each.name) for each in for_solving}
        as_json, plot = given.pop("json"), given.pop("plot")
        front = given.pop("front", None)
        del given["plugin"]  # imported already, since it may be what registers the problem
        if given["method"] is not None:
            given["method"] = named_or_saved(given["method"])
        cb.check_options(given)  # type: ignore[arg-type]
        if plot is not None:
            check_plot_name(plot)
        outputs = [plot, front, given["checkpoint"], given.get("log"), *map(solving.get, _OUTPUTS)]
        _check_outputs([path for path in outputs if isinstance(path, Path)], loading.get("file"))
        began = clock.now()
        with account_of_reading() as account:
            problem = _load(adapter, loading)
        if front is not None and count_of(cb.as_problem(problem)) == 1:
            raise cb.InputError("--front needs a problem with several objectives")
        if not as_json:
            account.show()
        options: dict[str, Any] = dict(after_set_up(given, began))  # type: ignore[arg-type]
        answer = (adapter.solve or cb.solve)(problem, **solving, **options, progress=True)
        read = [facts for _, facts in account.files] if as_json else []
        print_answer(answer, as_json, clock.compile_seconds() - compiled_before, read)
        if front is not None and answer.result.front is not None:
            answer.result.front.save_csv(front)
        if plot is not None:
            save_plot(answer, plot)
        return 0

    return _with_options(command, name, adapter, for_loading + for_solving, _COMMON)


def describe_command(name: str) -> Callable[..., int]:
    """The same for ``describe PROBLEM``. Of a run's options, only the budget bears on it."""
    from crossbreed.framework.bridges.foreign import as_problem
    from crossbreed.framework.running.options import budget_of
    from crossbreed.framework.running.plan import make_plan

    adapter = find_adapter(name)
    for_loading = _loading_parameters(adapter)

    def command(**given: Any) -> int:
        loading = {each.name: given.pop(each.name) for each in for_loading}
        cb.check_options(given)  # type: ignore[arg-type]
        problem = as_problem(_load(adapter, loading))
        print_part(make_plan(problem, None, budget_of(given)).method)  # type: ignore[arg-type]
        return 0

    return _with_options(command, name, adapter, for_loading, ("evaluations", "seconds"))


def _loading_parameters(adapter: Adapter) -> list[inspect.Parameter]:
    for_tables = [_parameter(key, *TABLE_OPTIONS[key], None) for key in table_options(adapter.load)]
    return _parameters(adapter.load) + for_tables


def _load(adapter: Adapter, given: dict[str, Any]) -> Any:
    if options := {key: given.pop(key) for key in table_options(adapter.load)}:
        given["file"] = with_options(given["file"], options)
    return adapter.load(**given)


def _check_outputs(paths: list[Path], source: Any) -> None:
    """Refuse before the search what could not be written after it."""
    taken = [Path(source).expanduser().resolve()] if isinstance(source, str | Path) else []
    for path in paths:
        check_writable(path)
        if path.expanduser().resolve() in taken:
            raise cb.InputError(f"{path} is named twice, so it would be overwritten")
        taken.append(path.expanduser().resolve())


def _with_options(
    command: Callable[..., int],
    name: str,
    adapter: Adapter,
    own: list[inspect.Parameter],
    common: Iterable[str],
) -> Callable[..., int]:
    taken = {each.name for each in own}
    if clash := taken & set(_COMMON) - set(_YIELDING):
        raise cb.InputError(f"the problem {name} may not have its own option {clash.pop()}")
    common = [key for key in common if key not in taken]
    parameters = own + [
        _parameter(key, *_COMMON[key], False if _COMMON[key][0] is bool else None) for key in common
    ]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    command.__doc__ = inspect.getdoc(adapter.load)
    return command


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    annotated = getattr(function, "__init__") if isinstance(function, type) else function  # noqa: B009
    hints = get_type_hints(annotated, include_extras=True)
    found = []
    for each in inspect.signature(function).parameters.values():
        if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            guess = str if each.default in (each.empty, None) else type(each.default)
            kind, text = hints.get(each.name, guess), ""
            if get_origin(kind) is Annotated:
                kind, *notes = get_args(kind)
                text = next((note for note in notes if isinstance(note, str)), "")
            found.append(_parameter(each.name, kind, text, each.default))
    return found


def _parameter(name: str, kind: Any, text: str, default: Any) -> inspect.Parameter:
    flag = f"--{name.replace('_', '-')}"
    if name == "file":
        role = typer.Argument(help=text)
    else:
        has_negation = default is True or kind == bool | None
        role = typer.Option(f"{flag}/--no-{flag[2:]}" if has_negation else flag, help=text)
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, default=default, annotation=Annotated[kind, role])
