"""Lag polynomials, as coefficient arrays that start at L⁰."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from mcsim.seasonal.frequencies import Frequencies, degree, root_count

# The FFT's rounding error grows with the number of coefficients. One that is closer to a whole
# number than this times their number is taken to be whole.
_ROUNDING_PER_COEFFICIENT = 1e-13
_MOST_TERMS_WRITTEN = 4  # a polynomial with more is easier to read as a product


def _factor(frequency: Fraction, modulus: float = 1.0) -> np.ndarray:
    cosine = np.cos(np.pi * float(frequency))
    if root_count(frequency) == 1:
        return np.array([1.0, -modulus * cosine])
    return np.array([1.0, -2 * modulus * cosine, modulus**2])


def from_roots(frequencies: Frequencies, moduli: Sequence[float] | float = 1.0) -> np.ndarray:
    """The polynomial whose inverse roots have these frequencies and moduli."""
    size = degree(frequencies) + 1
    # Multiplying on the unit circle stays accurate at period 365, where convolution overflows.
    values = np.ones(size, dtype=complex)
    each_modulus = np.broadcast_to(moduli, len(frequencies))
    for frequency, modulus in zip(frequencies, each_modulus, strict=True):
        values *= np.fft.fft(_factor(frequency, modulus), size)
    coefficients = np.fft.ifft(values).real
    whole = np.round(coefficients) + 0.0  # adding zero turns −0 into +0
    is_whole = np.abs(coefficients - whole) < _ROUNDING_PER_COEFFICIENT * size
    return np.where(is_whole, whole, coefficients)


@lru_cache(maxsize=256)
def unit_roots(frequencies: Frequencies) -> np.ndarray:
    """The differencing filter α(L) with a unit root at each frequency."""
    return from_roots(frequencies)


@lru_cache(maxsize=2048)
def other_roots(frequencies: Frequencies, kept: Fraction) -> np.ndarray:
    """α(L) without its factor at ``kept``: the filter that leaves only that root in a series."""
    # Long division as ``np.polydiv`` does it, which takes seconds over the roots of period 365.
    remainder, divisor = unit_roots(frequencies).tolist(), _factor(kept).tolist()
    length = len(remainder) - len(divisor) + 1
    for k in range(length):
        for power in range(1, len(divisor)):
            remainder[k + power] -= remainder[k] * divisor[power]
    return np.array(remainder[:length])


def squared_gain(frequencies: Frequencies, kept: Fraction) -> float:
    """The squared gain of :func:`other_roots` at the frequency it keeps."""
    point = np.exp(1j * np.pi * float(kept))
    return float(abs(np.polynomial.polynomial.polyval(point, other_roots(frequencies, kept))) ** 2)


@lru_cache(maxsize=32)
def level_filters(frequencies: Frequencies) -> np.ndarray:
    """The level regressors of the unit-root regression, a row each, as weights on y(t−1), ...

    With all of a period's frequencies the rows are cos(i·w) and −sin(i·w), i = 1..period.
    """
    rows = []
    for frequency in frequencies:
        others, angle = other_roots(frequencies, frequency), np.pi * float(frequency)
        if root_count(frequency) == 1:
            rows.append(np.cos(angle) * others)
        else:
            rows.append(np.convolve([np.cos(angle), -1.0], others))
            rows.append(np.convolve([-np.sin(angle), 0.0], others))
    return np.array(rows)


def autoregressive(coefficients: Sequence[float], step: int = 1) -> np.ndarray:
    """1 − c₁·L^step − c₂·L^(2·step) − ..."""
    polynomial = np.zeros(len(coefficients) * step + 1)
    polynomial[0] = 1.0
    polynomial[step::step] = np.negative(coefficients)
    return polynomial


def apply(polynomial: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Filter a series, dropping the observations that the filter consumes."""
    return np.convolve(y, polynomial, mode="valid")


def taps(polynomial: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The powers and coefficients of the terms that are not zero."""
    powers = np.ascontiguousarray(np.flatnonzero(polynomial))
    return powers, polynomial[powers]


def written(polynomial: np.ndarray) -> str:
    """As text, such as ``1 - L + L^2``."""
    text = "1"
    powers, coefficients = taps(polynomial)
    for power, coefficient in zip(powers[1:], coefficients[1:], strict=True):
        sign = "-" if coefficient < 0 else "+"
        size = "" if abs(coefficient) == 1 else f"{abs(coefficient):.4g}"
        exponent = f"^{power}" if power > 1 else ""
        text += f" {sign} {size}L{exponent}"
    return text


def written_in_factors(frequencies: Frequencies) -> str:
    """A differencing filter as text: expanded where that is short, else factor by factor."""
    polynomial = unit_roots(frequencies)
    if np.count_nonzero(polynomial) <= _MOST_TERMS_WRITTEN:
        return written(polynomial)
    return "".join(f"({written(unit_roots((frequency,)))})" for frequency in frequencies)
