"""Plain implementations, written from the definitions, that share no code with mcsim."""

from fractions import Fraction
from functools import cache

import numpy as np
import statsmodels.api as sm
from scipy import stats


def name(j, period):
    f = Fraction(2 * j, period)
    top = "" if f.numerator == 1 else f.numerator
    return "0" if j == 0 else f"{top}pi" + ("" if f.denominator == 1 else f"/{f.denominator}")


def terms(deterministic, period, n):
    t = np.arange(1.0, n + 1)[:, None]
    dummies = np.eye(period)[np.arange(n) % period]
    parts = {
        "none": t[:, :0],
        "const": t**0,
        "trend": t,
        "dummies": dummies,
        "seasonal_trends": dummies * t,
    }
    return np.hstack([parts[part] for part in deterministic.split("+")])


def residuals(x, y):
    return y - x @ np.linalg.lstsq(x, y)[0] if x.shape[1] else y


def factor(j, period, modulus=1.0):
    c = np.cos(2 * np.pi * j / period)
    return [1, -modulus * c] if 2 * j % period == 0 else [1, -2 * modulus * c, modulus**2]


def product(harmonics, period):
    return _product(frozenset(harmonics), period).copy()


@cache
def _product(harmonics, period):
    polynomial = np.ones(1)
    # Scattered round the circle, since a product of neighbouring roots has huge coefficients.
    for j in sorted(harmonics, key=lambda j: j * 0.618 % 1):
        polynomial = np.convolve(polynomial, factor(j, period))
    return polynomial


def filtered(polynomial, y):
    """Aligned with y; NaN where the filter reaches before the sample."""
    out = np.convolve(y, polynomial)[: len(y)]
    out[: len(polynomial) - 1] = np.nan
    return out


def lag(y, k):
    return filtered([0] * k + [1], y)


def hegy_regression(y, period, deterministic, lags, harmonics=None, longest=None):
    """A fitted OLS whose first columns are the levels, and their indices by harmonic."""
    harmonics = list(range(period // 2 + 1)) if harmonics is None else harmonics
    z, columns, where = filtered(product(harmonics, period), y), [], {}
    for j in harmonics:
        x, w = filtered(product(set(harmonics) - {j}, period), y), 2 * np.pi * j / period
        new = [np.cos(w) * lag(x, 1)]
        if 2 * j % period:
            new = [np.cos(w) * lag(x, 1) - lag(x, 2), -np.sin(w) * lag(x, 1)]
        where[j] = list(range(len(columns), len(columns) + len(new)))
        columns += new
    start = len(columns) + (max(lags, default=0) if longest is None else longest)
    x = np.column_stack(columns + [lag(z, k) for k in lags])[start:]
    return sm.OLS(z[start:], np.hstack([x, terms(deterministic, period, len(x))])).fit(), where


def f_test(fit, columns):
    left = residuals(np.delete(fit.model.exog, columns, axis=1), fit.model.endog)
    return (left @ left - fit.ssr) / len(columns) / fit.scale


def hegy(y, period, deterministic, lags=(), harmonics=None):
    fit, where = hegy_regression(y, period, deterministic, lags, harmonics)
    out = {}
    for j, columns in where.items():
        if len(columns) == 1:
            out[f"t_{name(j, period)}"] = fit.tvalues[columns[0]]
        else:
            out[f"F_{name(j, period)}"] = f_test(fit, columns)
    if seasonal := [c for j, columns in where.items() if j for c in columns]:
        out["F_seasonal"] = f_test(fit, seasonal)
    out["F_all"] = f_test(fit, [c for columns in where.values() for c in columns])
    return out


def choose_lags(y, period, deterministic, rule, most):
    def fit(lags):
        return hegy_regression(y, period, deterministic, lags, longest=most)[0]

    if rule == "subset":
        kept, full = list(range(1, most + 1)), fit(range(1, most + 1))
        while kept:
            weakest = kept[np.argmin(np.abs(fit(kept).tvalues[period : period + len(kept)]))]
            fewer = [k for k in kept if k != weakest]
            dropped = most - len(fewer)
            ratio = (fit(fewer).ssr - full.ssr) / dropped / (full.ssr / full.df_resid)
            if stats.f.sf(ratio, dropped, full.df_resid) < 0.05:
                break
            kept = fewer
        return kept
    fits = [fit(range(1, p + 1)) for p in range(most + 1)]
    if rule == "t":
        significant = [
            p for p in range(1, most + 1) if abs(fits[p].tvalues[period + p - 1]) > 1.6448536
        ]
        return list(range(1, max(significant, default=0) + 1))
    n, scores = fits[0].nobs, []
    levels = residuals(terms(deterministic, period, int(n)), fits[0].model.exog[:, :period])
    for p, f in enumerate(fits):
        tau = np.sum(f.params[:period] ** 2 * np.sum(levels**2, axis=0)) / (f.ssr / n)
        penalty = {
            "aic": 2 * p,
            "bic": p * np.log(n),
            "hqc": 2 * p * np.log(np.log(n)),
            "maic": 2 * (p + tau),
        }
        scores.append(np.log(f.ssr / n) + penalty[rule] / n)
    return list(range(1, int(np.argmin(scores)) + 1))


def gls_detrended(y, period, deterministic, cbar=None):
    """``cbar`` replaces the usual values, by harmonic."""
    polynomial = np.ones(1)
    for j in range(period // 2 + 1):
        fitted = "dummies" in deterministic or j == 0
        trending = "seasonal" in deterministic or ("trend" in deterministic and j == 0)
        c = ((-3.75, -8.65) if 2 * j % period else (-7, -13.5))[trending] if fitted else 0
        c = (cbar or {}).get(j, c)
        polynomial = np.convolve(polynomial, factor(j, period, 1 + c / len(y)))
    both = np.column_stack([y, terms(deterministic, period, len(y))])
    quasi = np.apply_along_axis(lambda v: np.convolve(v, polynomial)[: len(y)], 0, both)
    return y - both[:, 1:] @ np.linalg.lstsq(quasi[:, 1:], quasi[:, 0])[0]


def kunst(y, n, deterministic, form):
    rows = len(y) - n
    x = terms(deterministic, n, rows)
    levels = residuals(x, np.column_stack([lag(y, k)[n:] for k in range(1, n + 1)]))
    z = residuals(x, y[n:] - y[:-n])
    h, big_h = levels.T @ z, levels.T @ levels
    if form == "circulant":
        a = big_h[-1, ::-1]
        a = (a + np.roll(a[::-1], 1)) / 2  # only the cosine part of (2.9) counts
        big_h = np.array([np.roll(a, k) for k in range(n)])
    explained = h @ np.linalg.solve(big_h, h)
    if form == "estimated":
        return {"F": (rows - n - x.shape[1]) * explained / (z @ z - explained)}
    return {"F": explained}


def two_step(y, period, deterministic, lags, ocsb):
    seasonal = y - lag(y, period)
    u = seasonal - lag(seasonal, 1) if ocsb else seasonal
    start = period + ocsb + max(lags, default=0)
    x = np.column_stack(
        [*(lag(u, k)[start:] for k in lags), terms(deterministic, period, len(y) - start)]
    )
    phi = np.linalg.lstsq(x, u[start:])[0][: len(lags)] if lags else []
    levels = [lag(seasonal, 1), lag(y - lag(y, 1), period)] if ocsb else [lag(y, period)]
    levels = [
        (v - sum(p * lag(v, k) for p, k in zip(phi, lags, strict=True)))[start:] for v in levels
    ]
    return {"t": sm.OLS(u[start:], np.column_stack([x, *levels])).fit().tvalues[-1]}


def kpss(y, period, deterministic, bandwidth, prefilter):
    out, every = {}, set(range(period // 2 + 1))
    for j in sorted(every):
        x = filtered(product(every - {j}, period), y)[period:] if prefilter and period > 1 else y
        e, w, n = residuals(terms(deterministic, period, len(x)), x), 2 * np.pi * j / period, len(x)
        lags = (
            bandwidth if isinstance(bandwidth, int) else int(int(bandwidth[1:]) * (n / 100) ** 0.25)
        )
        variance = e @ e / n
        for k in range(1, lags + 1):
            variance += 2 * (1 - k / (lags + 1)) * np.cos(w * k) * (e[k:] @ e[:-k]) / n
        sums = np.cumsum(np.exp(1j * w * np.arange(1, n + 1)) * e)
        out[f"eta_{name(j, period)}"] = np.sum(np.abs(sums) ** 2) / n**2 / variance
    return out


def stability(y, period, basis, lagged, bandwidth, hansen, first_season=1):
    season = (np.arange(len(y)) + first_season)[int(lagged) :]
    scores = {}
    if basis == "dummy":
        scores = {f"season{s + 1}": [(season - 1) % period == s] for s in range(period)}
    for j in range(0 if hansen else 1, period // 2 + 1) if basis != "dummy" else ():
        w = 2 * np.pi * j / period * season
        waves = {"cos": np.cos(w), **({"sin": np.sin(w)} if 2 * j % period else {})}
        if hansen:
            scores |= {f"{k}_{name(j, period)}" if j else "const": [v] for k, v in waves.items()}
        else:
            scores[name(j, period)] = list(waves.values())
    x = np.column_stack([np.eye(period)[season % period], *([y[:-1]] * lagged)])
    e = residuals(x, y[int(lagged) :])
    scores = {key: [z * e for z in zs] for key, zs in scores.items()}
    if hansen:
        scores |= {**({"lag1": [y[:-1] * e]} if lagged else {}), "variance": [e**2 - np.mean(e**2)]}
    scores["joint"] = [f for fs in scores.values() for f in fs]

    def statistic(f):
        omega, sums = f.T @ f, np.cumsum(f, axis=0)
        for k in range(1, bandwidth + 1):
            omega = omega + (1 - k / (bandwidth + 1)) * (f[k:].T @ f[:-k] + f[:-k].T @ f[k:])
        return np.trace(np.linalg.solve(omega / len(f), sums.T @ sums)) / len(f) ** 2

    return {f"L_{key}": statistic(np.column_stack(fs)) for key, fs in scores.items()}


def factor_model(y, period, count, demean=False):
    """Hsu's estimates for a panel (time, unit): factors, errors, and S(0), ..., S(count)."""
    d = y[period:] - y[:-period]
    d = d - d.mean(axis=0) if demean else d
    units = y.shape[1]
    loadings = np.sqrt(units) * np.linalg.eigh(d.T @ d)[1][:, ::-1][:, :count]
    fits = [
        np.mean((d - d @ loadings[:, :q] @ loadings[:, :q].T / units) ** 2)
        for q in range(count + 1)
    ]
    factors = y @ loadings / units
    return factors, y - factors @ loadings.T, np.array(fits)
