"""The commands ``ask`` and ``tell``, for experiments that are done by hand."""

import math
from pathlib import Path
from typing import Annotated

import typer

import crossbreed as cb

File = Annotated[Path, typer.Argument(help="A TOML file with the variables and the budget.")]
Sheet = Annotated[Path | None, typer.Option(help="The CSV file; by default FILE's name with .csv.")]


def ask(file: File, sheet: Sheet = None) -> None:
    """Add the next settings to try to a CSV sheet, after taking in the values that it has."""
    _sitting(file, sheet, asks=True)


def tell(file: File, sheet: Sheet = None) -> None:
    """Take in the values that were filled in on the sheet, and show the best so far."""
    _sitting(file, sheet, asks=False)


def _sitting(file: Path, sheet: Path | None, asks: bool) -> None:
    from crossbreed.experiments.lab_file import open_lab

    sheet = sheet or file.with_suffix(".csv")
    if not (asks or sheet.exists()):
        raise cb.InputError(f"there is no sheet {sheet}; `crossbreed ask {file}` makes it")
    if asks and sheet.suffix.lower() not in (".csv", ".tsv", ".txt"):
        raise cb.InputError(f"rows can be added to a CSV file only, not to {sheet}")
    with open_lab(file) as search:
        told, corrected, withdrawn = search.read(sheet)
        if told or corrected or withdrawn:
            print(
                f"{told} new values"
                + f", {corrected} corrected" * bool(corrected)
                + f", {withdrawn} withdrawn that the sheet no longer has" * bool(withdrawn)
            )
        if asks and (added := search.write(sheet)):
            print(f"{added} rows added to {sheet}; fill in their values")
        elif waiting := len(search.ask()):
            print(f"{waiting} settings wait for a value")
        else:
            print("the search is over; raise `evaluations` to go on")
        if search.has_values:
            _print_best(search.finish())


def _print_best(result: cb.Result) -> None:
    if result.front is not None:
        print(
            f"the front of {result.evaluations}:\n{result.front.to_frame().to_string(index=False)}"
        )
        return
    value = "not measured yet" if math.isnan(result.value) else f"{result.value:.7g}"
    if result.samples > 1:
        value += f" +- {result.standard_error:.2g}"
    print(f"best of {result.evaluations}: {value}")
    for name, setting in result.x.items():
        print(
            f"  {name} = {setting:.7g}" if isinstance(setting, float) else f"  {name} = {setting}"
        )
