"""The report of any run: one web page that needs no network, or a LaTeX document."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypedDict, Unpack

from mcsim.core.errors import ConfigError
from mcsim.core.options import Options
from mcsim.engine import container
from mcsim.reports import figures, run_latex, web
from mcsim.reports.run_contents import Contents, Picture, contents
from mcsim.results.outline import Outline
from mcsim.results.run_results import Results, load
from mcsim.results.user_functions import UsersFunctions

_DPI = 200  # about twice the page's, for dense screens
_PIXELS_PER_INCH = 110  # on the page


class ReportKeywords(TypedDict, total=False):
    title: str | None
    labels: Mapping[str, str] | bool | None
    null_cells: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None
    truth: Mapping[str, Any] | float | str | None
    intervals: Mapping[str, Sequence[str]] | None
    measures: str | Sequence[str] | None
    envelope: bool | Mapping[str, Any] | None
    tables: Sequence[Mapping[str, Any]] | None
    figures: Sequence[Mapping[str, Any]] | None


class _Target(Options):
    out: Path


def report(
    results: Results | str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    functions: UsersFunctions = None,
    **options: Unpack[ReportKeywords],
) -> Path:
    """Write a run up: its design in words, tables, figures, failures, and how to repeat it.

    A design may hold the options from ``title`` on in its ``report`` block. Those given here
    replace them, except that ``labels`` are added to the design's.

    Parameters
    ----------
    results : Results or path
        What :func:`simulate` returned, or its HDF5 file.
    out : path
        A ``.html`` page, which holds its figures and needs no network; or a ``.tex`` document for
        pdflatex, whose figures go in a folder beside it.
    functions : callable, str or a list of them, optional
        Your own test or process, as in :meth:`Results.replay`. A loaded run needs it to show what a
        failed replication raised, and for the envelope of your own process.
    title : str, optional
        The report's title. What stands between dollar signs is set as mathematics.
    labels, null_cells, truth, intervals, measures, envelope : optional
        As in :meth:`Results.table`, for every table and figure.
    tables : list of dict, optional
        The options of :meth:`Results.table` for each table. By default there is one of each kind
        that the run has figures for. A rejection rate under the null that is further from the
        level than chance explains is marked, unless ``mark`` is false.
    figures : list of dict, optional
        The options of :func:`plot` for each figure, and its ``caption``. By default there is one.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Examples
    --------
    >>> import tempfile
    >>> import mcsim
    >>> results = mcsim.simulate(test="dhf", period=4, nobs=[40, 80], reps=500)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     page = mcsim.report(results, f"{folder}/dhf.html").read_text("utf-8")
    >>> "mcsim run test=dhf" in page
    True
    """
    path = _Target.checked({"out": out}).out
    if path.suffix.lower() not in (".html", ".tex"):
        raise ConfigError(
            f"out={path}: a report ends in .html, or in .tex for pdflatex to compile."
        )
    results = results if isinstance(results, Results) else load(results)
    declared = dict(results.config.get("report") or {})
    given: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
    if isinstance(given.get("labels"), Mapping) and isinstance(declared.get("labels"), Mapping):
        given["labels"] = {**declared["labels"], **given["labels"]}
    found = contents(results, Outline.checked({**declared, **given}), functions)
    text = run_latex.document(found, path) if path.suffix.lower() == ".tex" else _page(found)
    container.replace(path, text.encode(errors="replace"))
    return path


def _page(found: Contents) -> str:
    return web.render("study.html", report=found, image=_image)


def _image(picture: Picture) -> dict[str, Any]:
    source = web.embedded(figures.image(picture.figure, ".png", _DPI))
    width = round(picture.figure.get_figwidth() * _PIXELS_PER_INCH)
    return {"source": source, "width": width}
