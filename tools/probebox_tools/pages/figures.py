"""Plots without pyplot: no window, no global state, and no text read as mathematics."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from markupsafe import Markup
from matplotlib import cycler, style  # type: ignore[attr-defined]
from matplotlib.figure import Figure

from probebox_tools.errors import InputError
from probebox_tools.files import write_whole

# Okabe and Ito's set, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")

_DPI = 144
_FORMATS = ("png", "svg", "pdf")
_STYLE: list[Any] = [
    "default",  # whatever the user's matplotlibrc says
    {
        "text.parse_math": False,  # so a logarithmic axis needs a formatter that writes no $
        "font.size": 10,
        "axes.titlesize": 11,
        "axes.titlelocation": "left",
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "grid.color": "#e3e6ea",
        "legend.frameon": False,
        "date.converter": "concise",
        "svg.hashsalt": "probebox",
    },
]


@contextmanager
def drawing(width_in: float = 7.0, height_in: float = 4.0) -> Iterator[Figure]:
    """A figure in the project's style, which holds for what is drawn inside the `with` block."""
    with style.context(_STYLE):
        yield Figure(figsize=(width_in, height_in), dpi=_DPI, layout="constrained")


def inline_image(figure: Figure, description: str) -> Markup:
    """An <img> that holds the picture itself. `description` is for those who cannot see it."""
    width, height = (round(96 * inches) for inches in figure.get_size_inches())
    data = base64.b64encode(_encoded(figure, "png")).decode()
    tag = Markup('<img alt="{}" width="{}" height="{}" src="data:image/png;base64,{}">')
    return tag.format(description, width, height, data)


def save_figure(figure: Figure, path: Path) -> None:
    """Write the picture in the format that the name's ending asks for."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf.")
    write_whole(path, _encoded(figure, kind))


def _encoded(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    with style.context(_STYLE), warnings.catch_warnings():  # tick labels are made only now
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure.savefig(buffer, format=kind, dpi=_DPI)
    return buffer.getvalue()
