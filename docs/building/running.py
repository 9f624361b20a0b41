"""Runs the code of each page, as a notebook would, and keeps what it prints and draws."""

import ast
import hashlib
import io
import json
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir, redirect_stdout
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import matplotlib
from matplotlib.animation import Animation
from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits

import crossbreed
from crossbreed.framework.parts import registry

CACHE = Path(__file__).parents[2] / ".cache" / "pages"


def outputs_of(pages):
    """For each page, given as its pieces of code: its folder, and what each piece showed.

    That is a list of pairs: "text", "html" or "image", and the content or the file's name. A page
    is run again only if its code or Crossbreed's has changed.
    """
    sources = sorted(Path(crossbreed.__file__).parent.rglob("*.py"))
    version = hashlib.sha256(b"".join(each.read_bytes() for each in sources)).hexdigest()
    folders = {name: CACHE / name.removesuffix(".md") for name in pages}
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        jobs = {name: pool.submit(_kept, pages[name], folders[name], version) for name in pages}
        if errors := {name: job.exception() for name, job in jobs.items() if job.exception()}:
            raise ExceptionGroup(f"the code of {', '.join(errors)} fails", list(errors.values()))
        return {name: (folders[name], job.result()) for name, job in jobs.items()}


def _kept(pieces, folder, version):
    file, key = folder / "outputs.json", [version, *pieces]
    if not file.exists() or json.loads(file.read_text())["key"] != key:
        folder.mkdir(parents=True, exist_ok=True)
        registry.all_parts()
        own_parts = patch.dict(registry._parts)  # what one page registers, no other may see
        with TemporaryDirectory() as scratch, chdir(scratch), threadpool_limits(1), own_parts:
            outputs = _run(pieces, folder)
        file.write_text(json.dumps({"key": key, "outputs": outputs}))
    return json.loads(file.read_text())["outputs"]


def _run(pieces, folder):
    matplotlib.use("Agg")
    import matplotlib.pyplot as plt

    names, outputs = {"__name__": "__main__"}, []
    for number, code in enumerate(pieces):
        (file := folder / f"cell_{number}.py").write_text(code)  # for tracebacks, and for Numba
        tree, value = ast.parse(code), None
        last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
        with redirect_stdout(io.StringIO()) as printed:
            exec(compile(tree, file, "exec"), names)
            if last is not None:
                value = eval(compile(ast.Expression(last.value), file, "eval"), names)
        things = [plt.figure(each) for each in plt.get_fignums()] or [value]
        shown = (_shown(each, folder / f"{number}-{at}") for at, each in enumerate(things))
        outputs.append([each for each in [("text", printed.getvalue()), *shown] if each[1]])
        plt.close("all")
    return outputs


def _shown(value, stem):
    if isinstance(value, Figure):
        value.savefig(file := stem.with_suffix(".png"), dpi=100, bbox_inches="tight")
        return "image", file.name
    if isinstance(value, Animation):
        value.save(file := stem.with_suffix(".gif"), writer="pillow")
        return "image", file.name
    if hasattr(value, "_repr_html_"):
        return "html", value._repr_html_()
    return "text", "" if value is None else repr(value)
