"""Deterministic terms, in a form that removes them in time linear in the sample."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mcsim.seasonal import frequencies as freq


class Terms(NamedTuple):
    """An orthonormal basis in at most two layers: means, then trends.

    Layer ``i`` has ``strides[i]`` columns. Its column ``s`` holds ``weights[i, t]`` at the rows
    ``t = s, s + stride, ...`` and zero elsewhere.
    """

    strides: np.ndarray
    weights: np.ndarray


def strides(deterministic: str, period: int) -> tuple[int, ...]:
    """How many means, then how many trends, the case fits."""
    return {
        "none": (),
        "const": (1,),
        "const+trend": (1, 1),
        "dummies": (period,),
        "dummies+trend": (period, 1),
        "dummies+seasonal_trends": (period, period),
    }[deterministic]


def count(deterministic: str, period: int) -> int:
    return sum(strides(deterministic, period))


def fewest_rows(deterministic: str, period: int) -> int:
    """The shortest sample in which the terms fit no observation exactly."""
    fewest = count(deterministic, period) + 1
    for layer, stride in enumerate(strides(deterministic, period)):
        rows_per_season = layer + 2  # a mean needs two, and a trend three
        fewest = max(fewest, rows_per_season * stride)
    return fewest


def order_at(deterministic: str, period: int, frequency: object) -> int:
    """What is fitted at this frequency: nothing (0), a level (1), or a level and a trend (2)."""
    layers = strides(deterministic, period)
    if frequency == 0:
        return len(layers)
    seasonal_layers = [stride for stride in layers if stride > 1]
    return len(seasonal_layers)


@lru_cache(maxsize=32)
def terms(deterministic: str, period: int, rows: int) -> Terms:
    layers = strides(deterministic, period)
    time = np.arange(rows)
    weights = np.empty((len(layers), rows))
    for i, stride in enumerate(layers):
        power_of_time = (time**i).astype(float)  # ones for the means, and t for the trends
        column = _without(layers[:i], weights, power_of_time)
        seasons = time % stride
        lengths = np.sqrt(np.bincount(seasons, column**2))
        weights[i] = column / lengths[seasons]
    return Terms(np.array(layers, dtype=np.int64), weights)


def remove(deterministic: str, period: int, columns: np.ndarray) -> np.ndarray:
    """Least-squares residuals of a series, or of each column of a matrix, on the terms."""
    basis = terms(deterministic, period, len(columns))
    return _without(tuple(basis.strides), basis.weights, columns)


def _without(layers: tuple[int, ...], weights: np.ndarray, columns: np.ndarray) -> np.ndarray:
    residuals = np.array(columns, dtype=float).reshape(len(columns), -1)
    for stride, layer in zip(layers, weights, strict=False):
        for season in range(stride):
            column, rows = layer[season::stride], residuals[season::stride]
            rows -= np.outer(column, column @ rows)
    return residuals.reshape(columns.shape)


def regressors(deterministic: str, period: int, rows: int) -> np.ndarray:
    """The basis as a plain matrix, a column per term."""
    basis = terms(deterministic, period, rows)
    layers = [
        np.eye(stride)[np.arange(rows) % stride] * weights[:, None]
        for stride, weights in zip(*basis, strict=True)
    ]
    return np.hstack([np.empty((rows, 0)), *layers])


def trigonometric(period: int) -> tuple[list[str], np.ndarray]:
    """Names and values, at seasons 1..period, of the constant and each cosine and sine."""
    seasons = np.arange(1, period + 1)
    names, rows = ["const"], [np.ones(period)]
    for frequency in freq.of_period(period)[1:]:
        has_sine = freq.root_count(frequency) == 2
        for wave in [np.cos, np.sin] if has_sine else [np.cos]:
            names.append(f"{wave.__name__}_{freq.name(frequency)}")
            rows.append(wave(np.pi * float(frequency) * seasons))
    return names, np.array(rows)
