"""What all pictures share. They use no global state of pyplot, so none is shown unasked."""

import io

from matplotlib.figure import Figure


class _NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        return png(self)


def new_figure(width: float = 7, height: float = 4) -> Figure:
    return _NotebookFigure((width, height), layout="constrained")


def literal(name: str) -> str:
    """A user's name for something, such that Matplotlib draws it as it is."""
    return name.replace("$", r"\$")


def png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=110)
    return stream.getvalue()
