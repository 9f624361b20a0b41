"""Parts and results as people read them."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape

from crossbreed.framework.parts.part import Part


def tree(part: Part) -> str:
    """A part and every setting in it, one a line."""
    return "\n".join([type(part).__name__, *_branches(part, "  ")])


def _branches(part: Part, indent: str) -> Iterator[str]:
    for name, value in part.settings().items():
        listed = isinstance(value, tuple) and any(isinstance(item, Part) for item in value)
        for index, item in enumerate(value if listed else [value]):
            label = f"{indent}{name}[{index}]" if listed else f"{indent}{name}"
            if isinstance(item, Part):
                yield f"{label} = {type(item).__name__}"
                yield from _branches(item, indent + "  ")
            else:
                yield f"{label} = {item!r}"


def html_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table in which every cell is text, whatever it holds."""

    def line(tag: str, cells: Sequence[object]) -> str:
        texts = (f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in cells)
        return f"<tr>{''.join(f'<{tag}>{escape(text)}</{tag}>' for text in texts)}</tr>"

    head = line("th", header) if header else ""
    return f"<table>{head}{''.join(line('td', row) for row in rows)}</table>"
