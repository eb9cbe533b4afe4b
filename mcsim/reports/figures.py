"""The look of every figure, and saving one."""

import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from mcsim.core.errors import ConfigError
from mcsim.engine import container

# Okabe and Ito's colours, with markers and dashes, so that lines differ by more than colour.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS, _DASHES = "os^Dv", ("-", "--", "-.", ":")
_STYLE: Any = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "grid.color": "#e8e8e8",
    "font.size": 9,
    "legend.frameon": False,
    "text.parse_math": False,  # names from a file stay text
    "svg.hashsalt": "mcsim",
}
MOST_PANELS = 24
_FORMATS = (".png", ".svg", ".pdf")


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
    across: int = 3,
    size: tuple[float, float] = (3.4, 2.6),
    **shared: Any,
) -> Iterator[tuple[Figure, list[Any]]]:
    """A figure with a titled panel for each title, and one legend for all of them."""
    if len(titles) > MOST_PANELS:
        raise ConfigError(f"That would be {len(titles)} panels. Choose some with statistics=[...].")
    across = 2 if len(titles) == 4 and across == 3 else min(across, len(titles))
    down = math.ceil(len(titles) / across)
    with mpl.rc_context(_STYLE):
        figure = Figure((max(size[0] * across, 5.5), size[1] * down + 0.5), layout="constrained")
        grid = list(figure.subplots(down, across, squeeze=False, **shared).flat)
        for spare in grid[len(titles) :]:
            spare.remove()
        axes = grid[: len(titles)]
        for axis, title in zip(axes, titles, strict=True):
            axis.set_title(title)
        for axis in axes[-across:]:
            axis.set_xlabel(x)
            axis.tick_params(labelbottom=True)
        for axis in axes[::across]:
            axis.set_ylabel(y)
        yield figure, axes
        handles = {n: h for a in axes for h, n in zip(*a.get_legend_handles_labels(), strict=True)}
        if handles:
            columns = max(1, int(figure.get_figwidth() * 13 / (max(map(len, handles)) + 8)))
            figure.set_figheight(figure.get_figheight() + 0.2 * math.ceil(len(handles) / columns))
            figure.legend(handles.values(), handles, loc="outside lower center", ncols=columns)


def image(figure: Figure, suffix: str) -> bytes:
    content = io.BytesIO()
    with mpl.rc_context({"svg.hashsalt": "mcsim"}):
        figure.savefig(content, format=suffix[1:], dpi=130)
    return content.getvalue()


def save(figure: Figure, path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise ConfigError(f"{path}: a plot's name ends in {', '.join(_FORMATS)}.")
    container.replace(path, image(figure, path.suffix.lower()))
