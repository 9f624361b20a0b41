"""The commands, and how their errors reach the user."""

import io
import os
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

import typer

import crossbreed as cb
from crossbreed.cli.ask_tell import ask, tell
from crossbreed.cli.design import design
from crossbreed.cli.options import Plugins, Scheduler, Workers
from crossbreed.cli.output import print_part
from crossbreed.cli.reading import account_of_reading
from crossbreed.cli.solving import describe_command, solve_command
from crossbreed.cli.user_code import import_file, names_a_problem
from crossbreed.compiling.events import watching_compiler
from crossbreed.files import check_writable

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. Bad input gives one line on standard error, and the status 2."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack the letters of a name
            stream.reconfigure(errors="backslashreplace")
    try:
        with watching_compiler():
            status = app(arguments or ["--help"], prog_name="crossbreed", standalone_mode=False)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except MemoryError as error:
        print(f"crossbreed: out of memory. {error}", file=sys.stderr)
        return 2
    except Exception as error:
        if not (isinstance(error, cb.InputError) or hasattr(error, "format_message")):
            raise
        message = getattr(error, "format_message", error.__str__)()
        print(f"crossbreed: {' '.join(message.split())}", file=sys.stderr)
        return 2
    return int(status or 0)


def _show_version(asked: bool) -> None:
    if asked:
        print(version("crossbreed"))
        raise typer.Exit


@app.callback()
def _crossbreed(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, is_eager=True)] = False,
) -> None:
    """Hybrid metaheuristics, assembled from parts."""


@app.command(
    context_settings={
        "allow_extra_args": True,
        "allow_interspersed_args": False,
        "ignore_unknown_options": True,
    },
)
def solve(
    context: typer.Context,
    problem: Annotated[
        str, typer.Argument(help="A name from `crossbreed list`, or FILE.py[:NAME].")
    ],
) -> Any:
    """Solve a problem. `crossbreed solve PROBLEM --help` shows its options."""
    if problem.startswith("-"):
        raise cb.SettingError(f"name the problem first, as in: crossbreed solve box {problem} ...")
    words = [word for each in context.args for word in each.split("=", 1)]
    _import_all([Path(file) for flag, file in pairwise(words) if flag == "--plugin"])
    return _call(solve_command(problem), context.args, f"solve {problem}")


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def describe(
    context: typer.Context,
    method: Annotated[
        str,
        typer.Argument(help="A method's name, a spec file, a problem's name or FILE.py[:NAME]."),
    ],
    plugin: Plugins = None,
) -> Any:
    """Show a method's class in Talbi's taxonomy, its tree, and every setting with its meaning.

    Given a problem, with its own options and any --evaluations or --seconds, show the method that
    it gets by default.
    """
    from crossbreed.hybrids.specs import named_or_saved

    _import_all(plugin)
    if names_a_problem(method, bool(context.args)):
        return _call(describe_command(method), context.args, f"describe {method}")
    part = named_or_saved(method)
    if context.args:
        raise cb.SettingError(f"{method} is not a problem, so it takes no {context.args[0]}")
    print_part(part)
    return 0


@app.command("list")
def list_all(plugin: Plugins = None) -> None:
    """List the problems, recipes and parts that can be named."""
    from crossbreed.framework.parts.explanations import purpose_of
    from crossbreed.framework.parts.registry import all_parts, all_problems

    _import_all(plugin)
    roles: tuple[type, ...] = (cb.Method, cb.Neighborhood)
    roles += (cb.Selection, cb.Crossover, cb.Mutation, cb.Survival)
    roles += (cb.Construction, cb.Acceptance, cb.Ruin, cb.Recreate, cb.Schedule, cb.Stop)
    roles += (cb.Features,)
    groups: dict[str, dict[Any, list[str]]] = {"Problem": {}, "Recipe": {}}
    groups |= {role.__name__: {} for role in roles} | {"Other": {}}
    for name, adapter in sorted(all_problems().items()):
        groups["Problem"].setdefault(adapter.load, []).append(name)
    for name, maker in sorted(all_parts().items()):
        group = "Recipe"
        if isinstance(maker, type):
            group = next((role.__name__ for role in roles if issubclass(maker, role)), "Other")
        groups[group].setdefault(maker, []).append(name)
    for title, entries in groups.items():
        print(title)
        for maker, names in entries.items():
            purpose = purpose_of(maker).partition("\n")[0].replace("`", "")
            print(f"  {', '.join(names):29} {purpose}")


@app.command()
def study(
    file: Path,
    out: Annotated[Path | None, typer.Option(help="The folder for results.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    plugin: Plugins = None,
) -> None:
    """Run methods x problems x seeds; write results.csv and report.html. It resumes."""
    _import_all(plugin)
    folder = out or file.with_name(f"{file.stem}-results")
    with account_of_reading() as account:
        loaded = cb.load_study(file)
    for name in ("results.csv", "report.html"):
        check_writable(folder / name)
    account.show()
    results = loaded.run(folder, workers=workers, scheduler=scheduler, progress=True)
    results.save_csv(folder / "results.csv")
    cb.save_report(results, folder / "report.html")
    print(results.summary())
    if failed := sum(run.error is not None for run in results.runs):
        print(f"{failed} runs failed; the report says why", file=sys.stderr)
    print(f"\nThe report is {folder / 'report.html'}")


@app.command()
def tune(
    file: Path,
    out: Annotated[Path | None, typer.Option(help="The file for the winning spec.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    plugin: Plugins = None,
) -> None:
    """Search the ranges and choices marked in a spec, and write the winner."""
    _import_all(plugin)
    out = out or file.with_name(f"{file.stem}-tuned.toml")
    check_writable(out)
    with account_of_reading() as account:
        tuning = cb.tune(file, workers=workers, scheduler=scheduler, progress=True)
    account.show()
    cb.save_spec(tuning.winner, out)
    print(f"{tuning.taxonomy}\n\nOn the held-out problems:")
    print(tuning.held_out.summary())
    print(f"\n{tuning.winner!r}\nis saved as {out}")


app.command()(design)
app.command()(ask)
app.command()(tell)


def _call(function: Callable[..., int], arguments: list[str], name: str) -> Any:
    """Run a function as a command of its own."""
    command = typer.Typer(add_completion=False, rich_markup_mode=None)
    command.command()(function)
    return command(arguments, prog_name=f"crossbreed {name}", standalone_mode=False)


def _import_all(files: list[Path] | None) -> None:
    for file in files or ():
        import_file(file)
