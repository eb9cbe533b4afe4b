"""Surfaces' coefficients as papers print them: levels down, and β∞, β₁, β₂ across."""

import html
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mcsim.formatting import latex, numbers
from mcsim.formatting.names import Namer
from mcsim.formatting.phrases import Phrase, joined
from mcsim.formatting.tables import Table, label, listing
from mcsim.results.selection import DEFAULT_LEVELS
from mcsim.surfaces import formulas
from mcsim.surfaces.coverage import in_words
from mcsim.surfaces.surface import (
    Surface,
    coefficients_at,
    differing_labels,
    in_limit,
    regressors,
    resolves,
)

_MOST_COLUMNS, _MOST_ROWS = 6, 36  # of coefficients, on a page
_MOST_BESIDE = 3  # columns with their errors beside them; in a wider table those go underneath
_ROUNDING = 0.05  # a last digit moves a critical value by at most this share of a cell's error
_SYMBOLS = {"nobs": "T", "period": "S"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_EXPLANATION = (
    "chi2, df and pvalue test the fit at one level; a small p-value means that the surface misses "
    "by more than Monte Carlo error.",
    "left_out_error is the largest error in probability on cells left out of a trial fit, and "
    "left_out_se the Monte Carlo error there.",
)

Line = tuple[Surface, dict[str, Any], np.ndarray, np.ndarray]  # its stub, values and errors


def coefficient_tables(
    surfaces: Sequence[Surface], levels: Iterable[float] | None, namer: Namer
) -> list[Table]:
    """Several, if one would not fit on a page."""
    pages: list[list[Line]] = [[]]
    for surface in surfaces:
        lines = list(_lines(surface, levels))
        together = [*pages[-1], *lines]
        is_wider = len(_terms(together)) > max(_MOST_COLUMNS, len(_terms(pages[-1])))
        rows = len(together) * (2 if len(_terms(together)) > _MOST_BESIDE else 1)
        if pages[-1] and (is_wider or rows > _MOST_ROWS):
            pages.append([])
        pages[-1] += lines
    return [table for lines in pages for table in _tables(lines, namer)]


def _lines(surface: Surface, levels: Iterable[float] | None) -> Iterator[Line]:
    if levels is None:
        levels = sorted({surface.level, *(p for p in DEFAULT_LEVELS if resolves(surface, p))})
    for level in levels:
        for side, (values, se) in coefficients_at(surface, level).items():
            stub = {"statistic": surface.statistic, "level": numbers.percent(level)}
            yield surface, stub | ({"side": side} if surface.tail == "both" else {}), values, se


def _terms(lines: Sequence[Line]) -> list[str]:
    return list(dict.fromkeys(term for surface, *_ in lines for term in surface.terms))


def _tables(lines: Sequence[Line], namer: Namer) -> Iterator[Table]:
    surfaces = list(dict.fromkeys(surface for surface, *_ in lines))
    terms, differing = _terms(lines), differing_labels(surfaces)
    stubs = [{key: s.labels.get(key, "") for key in differing} | stub for s, stub, *_ in lines]
    keys = list(dict.fromkeys(key for stub in stubs for key in stub))
    starts = [[namer.value(key, label(stub.get(key, ""))) for key in keys] for stub in stubs]
    is_limit = all(s.kind == "quantiles" and not in_limit(s)[:, 1:].any() for s in surfaces)
    betas = [_beta("∞" if is_limit else "0"), *(_beta(str(i)) for i in range(1, len(terms)))]
    columns = [_column(term, lines) for term in terms]
    shared = {key: value for key, value in surfaces[0].labels.items() if key not in differing}
    above = joined([namer.setting(key, label(value)) for key, value in shared.items()], ", ")
    as_typed = [] if namer.is_readable else [f"Its terms are named {', '.join(terms)}."]
    for first in range(0, len(terms), _MOST_COLUMNS):
        part = slice(first, first + _MOST_COLUMNS)
        body = []
        for start, *cells in zip(starts, *columns[part], strict=True):
            if len(terms) <= _MOST_BESIDE:
                body.append([*start, *cells])
            else:
                values, _, errors = zip(*(cell.partition(" ") for cell in cells), strict=True)
                body += [[*start, *values], [*[""] * len(start), *errors]]
        yield Table(
            [[*map(namer.key, keys), *betas[part]]],
            body,
            stub=len(keys),
            title="Coefficients, continued" if first else "Coefficients",
            above=[] if first or not shared else [joined([above, "."])],
            below=[] if first else [*_notes(surfaces, terms, betas), *as_typed],
        )


def _beta(index: str) -> Phrase:
    tex = r"$\beta_{" + index.replace("∞", r"\infty") + "}$"
    return Phrase.of("β" + index.translate(_SUBSCRIPTS), tex, f"β<sub>{index}</sub>")


def _column(term: str, lines: Sequence[Line]) -> list[str]:
    texts = []
    for surface, _, values, se in lines:
        if term not in surface.terms:
            texts.append("")
            continue
        largest = np.abs(regressors([term], {**surface.constants, **surface.points})).max()
        decimals = math.ceil(math.log10(largest / (_ROUNDING * surface.points["se"].min())))
        place = surface.terms.index(term)
        texts.append(numbers.with_error(values[place], se[place], max(decimals, 0)))
    return texts


def _notes(surfaces: Sequence[Surface], terms: list[str], betas: list[Phrase]) -> list[str]:
    variables = [name for s in surfaces for name in (*s.constants, *s.points)]
    plain = {name: _SYMBOLS.get(name, name) for name in variables}
    tex = {name: _SYMBOLS.get(name, rf"\mbox{{{latex.escape(name)}}}") for name in variables}
    text, source = [], []
    for term, beta in zip(terms, betas, strict=True):
        text.append(formulas.written(term, plain, formulas.USUAL, beta))
        source.append(formulas.written(term, tex | {"pi": r"\pi"}, formulas.LATEX, beta.tex[1:-1]))
    total = Phrase.of(" + ".join(text), f"${' + '.join(source)}$", html.escape(" + ".join(text)))
    subject = "critical value" if surfaces[0].kind == "quantiles" else "logit of the rejection rate"
    covered = {in_words(surface, plain) for surface in surfaces}
    scope = f", for {covered.pop()}" if len(covered) == 1 else ""
    period = " and S the period" if any("period" in term for term in terms) else ""
    return [
        joined([f"The {subject} is ", total, _with_symbols(f"{scope}.")]),
        _with_symbols(f"T is the length of the series{period}. Standard errors in brackets."),
    ]


def _with_symbols(text: str) -> Phrase:
    words = text.split(" ")
    return joined([Phrase.of(w, f"${w}$", w) if w in ("T", "S") else w for w in words], " ")


def fit_table(diagnostics: pd.DataFrame, namer: Namer) -> Table:
    """How well each fits."""
    stub = list(diagnostics).index("statistic") + 1
    plain = listing(diagnostics)
    (keys,) = plain.header
    body = [list(map(namer.value, keys[:stub], row)) + list(row[stub:]) for row in plain.body]
    header = [*map(namer.key, keys[:stub]), *keys[stub:]]
    return Table([header], body, stub, title="Fit", below=_EXPLANATION)
