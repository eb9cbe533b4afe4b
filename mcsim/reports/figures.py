"""The look of every figure, and saving one.

The look is set on each figure, and not through matplotlib's settings, which all threads share.
"""

import io
import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from mcsim.core.errors import ConfigError
from mcsim.core.text import one_line
from mcsim.engine import container

# Okabe and Ito's colours, with markers and dashes, so that lines differ by more than colour.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS, _DASHES = "os^Dv", ("-", "--", "-.", ":")
_FONT_SIZE = 9
_LITERAL: Any = {"parse_math": False, "usetex": False}  # users' names stay text
_DRAWING = threading.RLock()  # matplotlib is not safe in several threads at once
MOST_PANELS = 24  # More are too small to read on a page.
ACROSS = 3  # panels in a row, unless they are a grid
_NARROWEST, _MARGIN = 5.5, 0.5  # inches: a figure's least width, and the height of its labels
# The legend's measures: its row in inches, and its text and each entry's line in characters.
_LEGEND_ROW, _CHARACTERS_PER_INCH, _HANDLE_CHARACTERS = 0.2, 13, 8
_FORMATS = (".png", ".svg", ".pdf")


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain Figure only once pyplot has drawn something."""
        return image(self, ".png", self.dpi)


def line_style(i: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[i % len(_COLOURS)],
        "linestyle": _DASHES[i % len(_DASHES)],
        "linewidth": 1.4,
    }


def marker_style(i: int) -> dict[str, Any]:
    return {"marker": _MARKERS[i % len(_MARKERS)], "markersize": 3.5}


@contextmanager
def panels(
    titles: Sequence[str],
    x: str = "",
    y: str = "",
    across: int = ACROSS,
    size: tuple[float, float] = (3.4, 2.6),
    **shared: Any,
) -> Iterator[tuple[Figure, list[Any]]]:
    """A figure with a titled panel for each title, and one legend for all of them."""
    if len(titles) > MOST_PANELS:
        raise ConfigError(f"That would be {len(titles)} panels. Choose some with statistics=.")
    if len(titles) == 4 and across == ACROSS:  # two by two, and not three and one
        across = 2
    across = min(across, len(titles))
    down = math.ceil(len(titles) / across)
    width, height = max(size[0] * across, _NARROWEST), size[1] * down + _MARGIN
    with _DRAWING:
        figure = _Figure((width, height), layout="constrained")
        grid = list(figure.subplots(down, across, squeeze=False, **shared).flat)
        for spare in grid[len(titles) :]:
            spare.remove()
        axes = grid[: len(titles)]
        for axis, title in zip(axes, titles, strict=True):
            _style(axis, title)
        for axis in axes[-across:]:
            axis.set_xlabel(one_line(x), fontsize=_FONT_SIZE, **_LITERAL)
            axis.tick_params(labelbottom=True)
        for axis in axes[::across]:
            axis.set_ylabel(one_line(y), fontsize=_FONT_SIZE, **_LITERAL)
        yield figure, axes
        _add_legend(figure, axes)


def _style(axis: Any, title: str) -> None:
    axis.set_title(one_line(title), fontsize=_FONT_SIZE + 1, **_LITERAL)
    axis.spines[["top", "right"]].set_visible(False)
    axis.set_axisbelow(True)
    axis.grid(color="#e8e8e8")
    axis.tick_params(which="both", labelsize=_FONT_SIZE)


def _add_legend(figure: Figure, axes: Sequence[Any]) -> None:
    handles = {
        one_line(name): handle
        for axis in axes
        for handle, name in zip(*axis.get_legend_handles_labels(), strict=True)
    }
    if not handles:
        return
    widest_entry = max(map(len, handles)) + _HANDLE_CHARACTERS
    columns = max(1, int(figure.get_figwidth() * _CHARACTERS_PER_INCH / widest_entry))
    rows = math.ceil(len(handles) / columns)
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * rows)
    look: Any = {"loc": "outside lower center", "fontsize": _FONT_SIZE, "frameon": False}
    for text in figure.legend(handles.values(), handles, ncols=columns, **look).get_texts():
        text.set(**_LITERAL)


def add_heading(figure: Figure, text: str) -> None:
    figure.suptitle(text, fontsize=1.2 * _FONT_SIZE)


def image(figure: Figure, suffix: str, dpi: float = 130) -> bytes:
    content = io.BytesIO()
    with _DRAWING:
        # Unsalted, an SVG's ids are random, and savefig has no argument for the salt.
        users_salt = mpl.rcParams["svg.hashsalt"]
        mpl.rcParams["svg.hashsalt"] = users_salt or "mcsim"
        try:
            figure.savefig(content, format=suffix[1:], dpi=dpi)
        finally:
            mpl.rcParams["svg.hashsalt"] = users_salt
    return content.getvalue()


def save(figure: Figure, path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise ConfigError(f"{path}: a plot's name ends in {', '.join(_FORMATS)}.")
    with _DRAWING:
        container.replace(path, image(figure, path.suffix.lower()))
