"""The command ``design``."""

from pathlib import Path
from typing import Annotated

import typer

import crossbreed as cb
from crossbreed.cli.options import Plugins, Scheduler, Workers
from crossbreed.cli.reading import account_of_reading
from crossbreed.cli.user_code import import_file
from crossbreed.files import check_writable


def design(
    file: Annotated[Path, typer.Argument(help="A TOML file with the problems and the budget.")],
    out: Annotated[Path | None, typer.Option(help="The folder for the answer.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    plugin: Plugins = None,
) -> None:
    """Search for a hybrid that beats the default on some problems, and explain it. It resumes."""
    from crossbreed.experiments.design.answer import FILES
    from crossbreed.experiments.design.design_file import load_design

    for each in plugin or ():
        import_file(each)
    folder = out or file.with_name(f"{file.stem}-design")
    with account_of_reading() as account:
        arguments = load_design(file)
    for name in FILES:
        check_writable(folder / name)
        if (folder / name).resolve() == file.resolve():
            raise cb.InputError(f"{file} would be overwritten; name another folder with --out")
    account.show()
    runs = folder / "runs.jsonl"
    found = cb.design(
        **arguments, checkpoint=runs, workers=workers, scheduler=scheduler, progress=True
    )
    found.save(folder)
    print(f"{found}\n\nThe spec, the code and the diagram are in {folder}")
