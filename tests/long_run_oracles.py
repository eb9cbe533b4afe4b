"""Plain long-run variances, and the Phillips–Perron and M tests. They share no code with mcsim."""

import numpy as np
import oracles
from scipy.linalg import toeplitz
from scipy.signal import lfilter


def weight(window, k, bandwidth):
    if window == "qs":
        if k == 0 or bandwidth == 0:
            return float(k == 0)
        x = k / bandwidth
        z = 6 * np.pi * x / 5
        return 25 / (12 * np.pi**2 * x**2) * (np.sin(z) / z - np.cos(z))
    x = min(k / (bandwidth + 1), 1)
    if window == "bartlett":
        return 1 - x
    return 1 - 6 * x**2 + 6 * x**3 if x <= 0.5 else 2 * (1 - x) ** 3


def autoregression(e, order, with_constant=False):
    x = np.column_stack([oracles.lag(e, k) for k in range(1, order + 1)] + [e**0] * with_constant)
    coefficients = np.linalg.lstsq(x[order:], e[order:])[0]
    return coefficients[:order], np.mean((e - x @ coefficients)[order:] ** 2)


def spectrum(phi, variance, w):
    return variance / abs(1 - phi @ np.exp(1j * w * np.arange(1, len(phi) + 1))) ** 2


def covariance(e, window, bandwidth, w):
    """Of one series, or of the columns of e."""
    if window == "ar":
        return spectrum(*autoregression(e, bandwidth), w)
    f = (e.T * np.exp(-1j * w * np.arange(len(e)))).T
    found = f.T @ toeplitz([weight(window, k, bandwidth) for k in range(len(e))]) @ f.conj()
    return (found.real if e.ndim == 1 else found) / len(e)


def bandwidth(e, rule, window, angles):
    """A number stands for itself. Andrews' sums go over the autocorrelations one by one."""
    if not isinstance(rule, str):
        return rule
    q, constant, power = {
        "bartlett": (1, 1.1447, 2 / 9),
        "parzen": (2, 2.6614, 4 / 25),
        "qs": (2, 1.3221, 2 / 25),
    }[window]
    n, sums = len(e), []
    for x in e.reshape(n, -1).T:
        if rule == "andrews":
            phi, _ = autoregression(x, 2 if np.abs(np.sin(angles)).max() > 1e-9 else 1, True)
            x = lfilter([1], [1, *-phi], np.eye(1, 1000)[0])
        count = len(x) if rule == "andrews" else int(4 * (n / 100) ** power) + 1
        rho, k = np.correlate(x, x, "full")[len(x) :][: count - 1] / (x @ x), np.arange(1, count)
        sums += [(1 + 2 * rho @ np.cos(w * k), 2 * rho @ (k**q * np.cos(w * k))) for w in angles]
    level, slope = np.sum(np.square(sums), axis=0)
    best = constant * (n * slope / level) ** (1 / (2 * q + 1))
    if window == "qs":
        return best
    return max(best - 1, 0) if rule == "andrews" else int(best)


def harmonics(period):
    """Each frequency's number, name, angle and number of roots."""
    return [
        (j, oracles.name(j, period), 2 * np.pi * j / period, 2 if 2 * j % period else 1)
        for j in range(period // 2 + 1)
    ]


def sums_over_a_cycle(y, period, w):
    return np.convolve(y, np.exp(1j * w * np.arange(period)), "valid")


def phillips_perron(y, period, deterministic, rule, window):
    fit, _ = oracles.hegy_regression(y, period, deterministic, ())
    e, u, n, out = fit.resid, y[period:] - y[:-period], len(y) - period, {}
    lags = bandwidth(e, rule, window, [w for _, _, w, _ in harmonics(period)])
    for _, name, w, a in harmonics(period):
        x = np.exp(1j * w) * sums_over_a_cycle(y, period, w)[:-1]
        x = oracles.residuals(oracles.terms(deterministic, period, n), x)
        variance = covariance(e, window, lags, w)
        q, p, b = np.sum(abs(x) ** 2), (x.conj() @ u).real, n * (variance - e @ e / n) / 2
        out[f"Za_{name}"] = n * (p - b) / q
        out[f"Zt_{name}"] = np.sqrt(a) * (p * np.sqrt(fit.df_resid / n) - b) / np.sqrt(q * variance)
    return out


def m_tests(y, period, deterministic, lags, detrend, cbar=None):
    x = oracles.residuals(oracles.terms(deterministic, period, len(y)), y)
    if detrend == "gls":
        x = oracles.gls_detrended(y, period, deterministic, cbar)
    if isinstance(lags, str):
        lags = oracles.choose_lags(x, period, "none", lags, 4)
    fit, _ = oracles.hegy_regression(x, period, "none", lags)
    phi, n, out = np.zeros(max(lags, default=0)), len(y) - period, {}
    phi[np.array(lags, int) - 1] = fit.params[period:]
    for j, name, w, a in harmonics(period):
        z, s2 = abs(sums_over_a_cycle(x, period, w)) ** 2, spectrum(phi, fit.ssr / fit.nobs, w)
        k = z[:-1].sum() / (n**2 * s2)
        mza = ((z[-1] - z[0]) / (n * s2) - 1) / (2 * k)
        out |= {f"MZa_{name}": mza, f"MSB_{name}": k**0.5, f"MZt_{name}": mza * (a * k) ** 0.5}
        if detrend == "gls" and (j == 0 or "dummies" in deterministic):
            trend = "seasonal" in deterministic or ("trend" in deterministic and j == 0)
            c = (cbar or {}).get(j, {1: (-7, -13.5), 2: (-3.75, -8.65)}[a][trend])
            out[f"MPT_{name}"] = c**2 * k + (trend - c) * z[-1] / (n * s2)
    return out


def kpss_roots(e, window, lags, w):
    """The eigenvalues of the long-run covariance's inverse times the partial sums' products."""
    sums = np.cumsum(e.reshape(len(e), -1) * np.exp(-1j * w * np.arange(len(e)))[:, None], axis=0)
    variance = np.atleast_2d(covariance(e, window, lags, w))
    return np.sort(np.linalg.eigvals(np.linalg.solve(variance, sums.T @ sums.conj())).real) / (
        len(e) ** 2
    )
