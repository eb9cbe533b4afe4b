"""Plots of a run: power curves, heat maps, densities and p-value discrepancies."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.text import Text

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.messages import note
from mcsim.distributions.empirical import Empirical
from mcsim.formatting.names import Namer
from mcsim.formatting.phrases import Phrase, as_phrase, joined
from mcsim.formatting.tables import label
from mcsim.reports import envelope_curves
from mcsim.reports.figures import ACROSS, add_heading, line_style, marker_style, panels
from mcsim.results.columns import keys_beside, select_statistics, set_by_names, varying_keys
from mcsim.results.display import namer_for
from mcsim.results.outline import Drawing
from mcsim.results.selection import Selection
from mcsim.results.sizes import BAND

_MOST_LINES, _MOST_TICKS = 16, 8  # that can be told apart in a panel
_MOST_WRITTEN = 12  # cells along a side of a heat map that has its figures written in
_DARK = 0.55  # a rate whose colour needs white figures
_DENSITY_TAIL = 0.001  # the probability that is left off each end of a density
_FEWEST_EDGES, _MOST_EDGES = 10, 150  # of the bins that a density is drawn from


class _Words:
    """The names in one figure. They are drawn as plain text, and then given their mathematics."""

    def __init__(self, namer: Namer) -> None:
        self.namer = namer
        self._typeset: dict[str, str] = {}  # plain text: the same with its mathematics

    def use(self, text: str) -> str:
        """The plain text to draw. Its mathematics is kept for ``typeset``."""
        if isinstance(text, Phrase) and self.namer.is_readable:
            self._typeset[text] = text.drawn
        return str(text)

    def key(self, key: str) -> str:
        return self.use(self.namer.key(key))

    def of_rows(self, frame: pd.DataFrame, keys: Sequence[str]) -> pd.Series:
        """For each row, what sets it apart in these keys."""
        # These keys are shown by their value alone, and the others as key=value.
        bare = ("statistic", "test") if self.namer.is_readable or "statistic" in keys else ()

        def name(texts: tuple[str, ...]) -> str:
            parts = [
                self.namer.value(key, text) if key in bare else self.namer.setting(key, text)
                for key, text in zip(keys, texts, strict=True)
                if text
            ]
            return self.use(joined(parts, ", "))

        rows = [tuple(label(row[key]) for key in keys) for row in frame.to_dict("records")]
        names = {row: name(row) for row in set(rows)}
        return pd.Series([names[row] for row in rows], frame.index, dtype=object)

    def typeset(self, figure: Figure) -> None:
        if not self._typeset:
            return
        for text in figure.findobj(Text):
            if text.get_text() in self._typeset:
                text.set(text=self._typeset[text.get_text()], parse_math=True)

    def ticks(self, side: Any, key: str, values: Sequence[Any], step: int = 1) -> None:
        """Name the positions 0, 1, ... of an axis.

        An axis writes its labels anew when it is drawn, so they get their mathematics at once.
        """
        names = [as_phrase(self.namer.value(key, label(value))).drawn for value in values]
        side.set_ticks(range(0, len(names), step), names[::step], parse_math=True, usetex=False)


class _Lines:
    """A frame's rows, shared out among panels and then among lines."""

    def __init__(
        self, frame: pd.DataFrame, keys: Sequence[str], asked: Drawing, words: _Words
    ) -> None:
        """``keys`` are those that vary, but not along a line."""
        apart = _panel_keys(asked)
        known = dict.fromkeys([*keys, "statistic"])
        for key in apart:
            if key not in known:
                raise ConfigError(f"panels={key} does not vary here. {suggest(key, known)}")
        self._frame, self._panels = frame, words.of_rows(frame, apart)
        self.titles, self.across = list(self._panels.unique()), ACROSS
        if len(apart) == 2:
            down, across = (frame[key].unique() for key in apart)
            grid = pd.DataFrame(product(down, across), columns=apart)
            self.titles, self.across = list(words.of_rows(grid, apart)), len(across)
        within = frame.groupby(self._panels)
        keys = [key for key in keys if within[key].nunique(dropna=False).max() > 1]
        self._names = words.of_rows(frame, keys)
        self._order = list(self._names.unique())
        if len(self._order) > _MOST_LINES:
            raise ConfigError(
                f"That would be {len(self._order)} lines in a panel, one for each "
                f'{", ".join(keys)}. Choose some with "where={{{keys[0]}: ...}}" or statistics=.'
            )
        _check_apart(frame, [*apart, *keys], [self._panels, self._names])

    def on(self, axes: Sequence[Any]) -> Iterator[tuple[Any, int, str, pd.DataFrame]]:
        """For each line: its panel, its number, its name and its rows."""
        for (title, name), rows in self._frame.groupby([self._panels, self._names], sort=False):
            yield axes[self.titles.index(title)], self._order.index(name), name, rows


def _panel_keys(asked: Drawing) -> list[str]:
    """The keys whose values get a panel each."""
    if asked.overlay and asked.panels:
        raise ConfigError("Give overlay=true for one panel, or panels= for several, not both.")
    if asked.overlay:
        return []
    return ["statistic"] if asked.panels is None else list(asked.panels)


def _check_apart(frame: pd.DataFrame, keys: Sequence[str], names: list[pd.Series]) -> None:
    """Rows that differ in ``keys`` must differ in ``names``, or they would be drawn as one."""
    if not keys:
        return
    combinations = frame[list(keys)].map(label).drop_duplicates()
    if frame.groupby(names).ngroups < len(combinations):
        raise ConfigError(
            "Two lines or panels would have the same name. Tell them apart in labels."
        )


def kind_of(selection: Selection, asked: Drawing) -> str:
    has_rates = asked.adjust_to or asked.critical_values or selection.has_rejections
    usual = "power" if len(selection.entries()) > 1 and has_rates else "density"
    return asked.kind or ("heatmap" if asked.y else usual)


def draw(selection: Selection, asked: Drawing) -> Figure:
    words = _Words(namer_for(selection, asked.labels, is_typeset=bool(asked.labels)))
    selection = selection.where(asked.where)
    kind = kind_of(selection, asked)
    kinds = {
        "power": _power,
        "heatmap": _heatmap,
        "density": _density,
        "discrepancy": _discrepancy,
        "size_power": _size_power,
    }
    if kind not in kinds:
        raise ConfigError(
            f"kind={kind} does not go with results. For a surface, run 'mcsim fit' first."
        )
    if asked.y and kind != "heatmap":
        raise ConfigError(f"y= is for kind=heatmap, not {kind}.")
    if asked.envelope and kind != "power":
        raise ConfigError(f"envelope is for kind=power, not {kind}.")
    figure = kinds[kind](selection, asked, words)
    words.typeset(figure)
    if selection.partial:
        add_heading(figure, "Partial run")
    return figure


def _note_undrawn(tests: Iterable[str], drawn: pd.DataFrame, reason: str) -> None:
    for test in dict.fromkeys(tests):
        if test not in set(drawn.test):
            note(f"{test} is not drawn, because {reason}.")


def _rates(selection: Selection, asked: Drawing) -> pd.DataFrame:
    sources = {"adjust_to": asked.adjust_to, "critical_values": asked.critical_values}
    return selection.rates_at(asked.level, asked.statistics, **sources).drop(columns="level")


def _by_names(frame: pd.DataFrame, asked: Drawing) -> pd.DataFrame:
    """Without the options that the names of cases stand for, unless they are asked for."""
    named = [asked.x, asked.y, *(asked.panels or ())]
    return frame.assign(**{key: "" for key in set_by_names(frame) if key not in named})


def _measure(asked: Drawing) -> str:
    return f"{'size-adjusted power' if asked.adjust_to else 'rejection rate'} at {asked.level:g}"


def _axis_key(frame: pd.DataFrame, keys: Sequence[str], axis: str, given: str | None) -> str:
    """The key along an axis: as given, or the one with most values. In a tie, nobs loses."""
    keys = [key for key in keys if key != "statistic"]
    if not keys:
        needs = "A power curve needs a swept key. For one cell, try kind=density."
        raise ConfigError(needs if axis == "x" else "A heat map needs two swept keys.")
    if given and given not in keys:
        raise ConfigError(f"{axis}={given} does not vary in this run. {suggest(given, keys)}")
    numeric = [key for key in keys if pd.api.types.is_numeric_dtype(frame[key])]
    return given or max(numeric or keys, key=lambda key: (frame[key].nunique(), key != "nobs"))


def _power(selection: Selection, asked: Drawing, words: _Words) -> Figure:
    rates = _rates(selection, asked)
    frame = _by_names(rates, asked)
    x = _axis_key(frame, varying_keys(frame), "x", asked.x)
    lines = _Lines(frame, keys_beside(frame, x), asked, words)
    # With the limit among them, the lengths stand side by side.
    is_numeric = pd.api.types.is_numeric_dtype(frame[x]) and not np.isinf(frame[x]).any()
    codes, categories = pd.factorize(frame[x].map(label))
    positions = frame[x] if is_numeric else pd.Series(codes, frame.index)
    y = f"{_measure(asked)} (95% band)"
    envelopes = envelope_curves.beside(selection, rates, asked) if asked.envelope else None
    with panels(lines.titles, words.key(x), y, lines.across, sharey=True) as (figure, axes):
        for axis, i, name, rows in lines.on(axes):
            along = positions[rows.index].sort_values(kind="stable")
            rows, style = rows.loc[along.index], line_style(i)
            axis.plot(along, rows.value, label=name, **style, **marker_style(i))
            band = rows.value - BAND * rows.se, rows.value + BAND * rows.se
            axis.fill_between(along, *band, color=style["color"], alpha=0.2, linewidth=0)
        if envelopes is not None:
            envelope_curves.draw(lines.on(axes), envelopes, positions, words.of_rows)
        for axis in axes:
            axis.axhline(asked.level, color="grey", linewidth=0.8)
            if not is_numeric:
                words.ticks(axis.xaxis, x, list(categories))
    return figure


def _heatmap(selection: Selection, asked: Drawing, words: _Words) -> Figure:
    if asked.overlay or asked.panels is not None:
        raise ConfigError("A heat map has a panel for each statistic and other key; use where=.")
    frame = _by_names(_rates(selection, asked), asked)
    x = _axis_key(frame, [key for key in varying_keys(frame) if key != asked.y], "x", asked.x)
    y = _axis_key(frame, keys_beside(frame, x), "y", asked.y)
    frame = frame.dropna(subset=[x, y])
    rest = [key for key in keys_beside(frame, x) if key in keys_beside(frame, y)]
    titles = words.of_rows(frame, list(dict.fromkeys([*rest, "statistic"])))
    _check_apart(frame, [*rest, "statistic"], [titles])
    across, up = (_in_order(frame[key]) for key in (x, y))
    with panels(list(titles.unique()), words.key(x), words.key(y)) as (figure, axes):
        for axis, (_, rows) in zip(axes, frame.groupby(titles, sort=False), strict=True):
            rates = rows.pivot(index=y, columns=x, values="value").reindex(index=up, columns=across)
            mesh = _shade(axis, rates.to_numpy(float))
            words.ticks(axis.xaxis, x, across, step=math.ceil(len(across) / _MOST_TICKS))
            words.ticks(axis.yaxis, y, up, step=math.ceil(len(up) / _MOST_WRITTEN))
        bar = figure.colorbar(mesh, ax=axes, aspect=30, pad=0.02)
        bar.set_label(_measure(asked), fontsize="small")
        bar.ax.tick_params(labelsize="small")
    return figure


def _in_order(values: pd.Series) -> list[Any]:
    distinct = list(values.unique())
    return sorted(distinct) if pd.api.types.is_numeric_dtype(values) else distinct


def _shade(axis: Any, rates: np.ndarray) -> Any:
    """Every swept value gets a cell of the same size, and every panel the same scale."""
    axis.grid(False)
    centres = np.arange(rates.shape[1]), np.arange(rates.shape[0])
    mesh = axis.pcolormesh(*centres, rates, cmap="Blues", vmin=0, vmax=1, shading="nearest")
    if max(rates.shape) <= _MOST_WRITTEN:
        size = min(8, 60 / rates.shape[1])  # points, so that "0.00" fits across a cell
        for row, column in np.argwhere(~np.isnan(rates)):
            rate = rates[row, column]
            look = {"color": "white" if rate > _DARK else "black", "fontsize": size}
            axis.text(column, row, f"{rate:.2f}", ha="center", va="center", **look)
    return mesh


def _density(selection: Selection, asked: Drawing, words: _Words) -> Figure:
    records = [
        {**row.labels, "nobs": entry.dgp["nobs"], "statistic": name, "value": simulated}
        for row, entry in selection.entries()
        for name, simulated in entry.distributions().items()
        if simulated.reps > 1 and not simulated.is_discrete
    ]
    if not records:
        raise ConfigError("This run has no continuous statistic to draw.")
    frame = _by_names(select_statistics(pd.DataFrame(records), asked.statistics), asked)
    if not asked.statistics:
        every = [row.labels["test"] for row, _ in selection.entries()]
        _note_undrawn(every, frame, "it has no continuous statistic")
    lines = _Lines(frame, varying_keys(frame), asked, words)
    with panels(lines.titles, "value", "density", lines.across) as (figure, axes):
        for axis, i, name, rows in lines.on(axes):
            centres, heights = _histogram(rows.value.iloc[0])
            axis.plot(centres, heights, label=name, **line_style(i))
    return figure


def _histogram(simulated: Empirical) -> tuple[np.ndarray, np.ndarray]:
    """The middle of each bin, and the density there."""
    tail = max(_DENSITY_TAIL, simulated.resolution)
    ends, _ = simulated.quantile([tail, 1 - tail])
    low, high = np.nan_to_num(ends, posinf=0, neginf=0)
    n_edges = np.clip(2 * np.cbrt(simulated.reps), _FEWEST_EDGES, _MOST_EDGES)  # Rice's rule
    edges = np.linspace(low, high, int(n_edges))
    below, _ = simulated.probability(edges, "left")
    return (edges[1:] + edges[:-1]) / 2, np.diff(below) / np.diff(edges)


def _discrepancy(selection: Selection, asked: Drawing, words: _Words) -> Figure:
    """Davidson and MacKinnon's plot: the actual rejection rate less the nominal one."""
    frame = _at_all_levels(selection, asked)
    names = (
        "nominal level",
        f"{'size-adjusted' if asked.adjust_to else 'actual'} − nominal (95% band)",
    )
    return _over_levels(frame.assign(value=frame.value - frame.level), asked, words, names, slope=0)


def _size_power(selection: Selection, asked: Drawing, words: _Words) -> Figure:
    """Their other plot: the power against the actual size, in the cell of ``adjust_to``."""
    frame = _at_all_levels(selection, asked)
    size = "actual size" if asked.adjust_to else "size under the test's own null"
    is_null_cell = (frame.method == "size-adjusted") & (frame.se == 0)  # that is the diagonal
    frame = frame if is_null_cell.all() else frame[~is_null_cell]
    return _over_levels(frame, asked, words, (size, "power (95% band)"), slope=1)


def _at_all_levels(selection: Selection, asked: Drawing) -> pd.DataFrame:
    levels = np.linspace(0.005, 0.995, 100)
    rates = selection.measure("rejections", levels, asked.critical_values, asked.adjust_to)
    frame = _by_names(select_statistics(selection.noted(rates), asked.statistics), asked)
    every = frame.test
    frame = frame[~frame.method.isin(["own", "given"])]  # Such critical values hold at one level.
    if frame.empty:
        raise ConfigError(f"A {asked.kind} plot needs null distributions, and this run has none.")
    _note_undrawn(every, frame, "its rates are at one level only")
    return frame


def _over_levels(
    frame: pd.DataFrame, asked: Drawing, words: _Words, names: tuple[str, str], slope: float
) -> Figure:
    """With a grey line of this slope through zero, on which a test of no power would lie."""
    lines = _Lines(frame, [key for key in varying_keys(frame) if key != "level"], asked, words)
    with panels(lines.titles, *names, lines.across, sharey=True) as (figure, axes):
        for axis, i, name, rows in lines.on(axes):
            style = line_style(i)
            axis.plot(rows.level, rows.value, label=name, **style)
            band = rows.value - BAND * rows.se, rows.value + BAND * rows.se
            axis.fill_between(rows.level, *band, color=style["color"], alpha=0.15, linewidth=0)
        for axis in axes:
            axis.axline((0, 0), slope=slope, color="grey", linewidth=0.8)
    return figure
