"""A page as a list of cells, each of text or of code, whatever kind of file it comes from."""

import ast
import re
import textwrap

import jupytext
import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook


def of_markdown(text):
    pieces = re.split(r"(?ms)^```python\n(.*?)\n```$", text)
    return [
        (new_code_cell if at % 2 else new_markdown_cell)(each) for at, each in enumerate(pieces)
    ]


def of_lesson(path):
    return jupytext.read(path, fmt="py:percent").cells


def of_example(path):
    """A script of the gallery, without what only a command line needs."""
    source = path.read_text()
    purpose = ast.get_docstring(ast.parse(source)).partition("\n\n")[0]
    code = re.sub(r'(?s)^""".*?"""\s+|import sys\n|\*sys\.argv\[1:\]', "", source)
    code, main = code.split('if __name__ == "__main__":\n')
    model, rest = code.split("def instance")
    return [
        new_markdown_cell(f"# {title_of(path)}\n\n{purpose}\n\n## The model"),
        new_code_cell(model.strip()),
        new_markdown_cell("## An instance, and a way to draw its answer"),
        new_code_cell(f"def instance{rest}".strip()),
        new_markdown_cell("## The answer"),
        new_code_cell(re.sub(r"plt\.savefig.*", "", textwrap.dedent(main)).strip()),
    ]


def title_of(path):
    return path.stem.replace("_", " ").capitalize()


def as_notebook(cells):
    """Links to other pages would lead nowhere, so only their text is kept."""
    kept = [
        new_code_cell(cell.source)
        if cell.cell_type == "code"
        else new_markdown_cell(re.sub(r"\[([^]]+)\]\([^):]+\)", r"\1", cell.source).strip())
        for cell in cells
        if cell.source.strip()
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return nbformat.writes(new_notebook(cells=kept, metadata={"kernelspec": kernel}))
