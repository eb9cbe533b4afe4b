"""The cointegration tests from their definitions, by plain regressions; y is (time, series)."""

from fractions import Fraction

import numpy as np

# How many of 1 and t each case has at frequency zero, and at the others.
ORDERS = {
    "none": (0, 0),
    "const": (1, 0),
    "const+trend": (2, 0),
    "dummies": (1, 1),
    "dummies+trend": (2, 1),
    "dummies+seasonal_trends": (2, 2),
}


def frequencies(period):
    """Each one's name, harmonic, and whether it is complex."""
    for j in range(period // 2 + 1):
        top, bottom = Fraction(2 * j, period).as_integer_ratio()
        name = f"{top if top > 1 else ''}pi{f'/{bottom}' if bottom > 1 else ''}"
        yield name if j else "0", j, 0 < 2 * j < period


def terms(deterministic, period, t):
    """By harmonic and power."""
    return {
        (j, k): t**k * np.exp(2j * np.pi * j * t / period)
        for j in range(period)
        for k in range(ORDERS[deterministic][j > 0])
    }


def net(x, given):
    z = np.column_stack([np.zeros((len(x), 0)), *given])
    return x - z @ np.linalg.lstsq(z, x)[0]


def level(y, period, j, t):
    return sum(np.exp(2j * np.pi * j * k / period) * y[t - k] for k in range(period)) / period


def reduced_rank(y, period, deterministic, lags, restricted, j):
    """The eigenvalues and the eigenvectors at the harmonic j, and the number of rows."""
    t = np.arange(period + max(lags, default=0), len(y))  # from 0, so the previous date from 1
    u = y[t] - y[t - period]
    d, x = terms(deterministic, period, t), level(y, period, j, t - 1)
    if restricted and (order := ORDERS[deterministic][j > 0]):
        x = np.column_stack([x, d.pop((j, order - 1))])
    given = [y[t - lag] - y[t - lag - period] for lag in lags] + list(d.values())
    given += [level(y, period, other, t - 1) for other in range(period) if other != j]
    r0, r1 = net(u, given), net(x, given)
    s00, s01, s11 = r0.conj().T @ r0, r0.conj().T @ r1, r1.conj().T @ r1
    values, vectors = np.linalg.eig(np.linalg.solve(s11, s01.conj().T @ np.linalg.solve(s00, s01)))
    best = np.argsort(-values.real)[: y.shape[1]]
    return values.real[best], vectors[:, best], len(t)


def johansen(y, period, deterministic, lags, restricted):
    out = {}
    for name, j, is_complex in frequencies(period):
        values, _, rows = reduced_rank(y, period, deterministic, lags, restricted, j)
        parts = -(1 + is_complex) * rows * np.log(1 - values)
        for rank in range(y.shape[1]):
            out[f"trace{rank}_{name}"], out[f"max{rank}_{name}"] = parts[rank:].sum(), parts[rank]
    return out


def system_order(y, period, deterministic, rule, most):
    """Of the autoregression in levels, on the rows that the longest leaves."""
    t = np.arange(period + most, len(y))
    d = list(terms(deterministic, period, t).values())
    penalty = {"aic": 2, "bic": np.log(len(t)), "hqc": 2 * np.log(np.log(len(t)))}[rule]
    criteria = []
    for order in range(most + 1):
        e = net(y[t], d + [y[t - lag] for lag in range(1, period + order + 1)]).real
        criteria.append(len(t) * np.linalg.slogdet(e.T @ e)[1] + penalty * order * y.shape[1] ** 2)
    return int(np.argmin(criteria))


def own_factor(j, period):
    cosine = np.cos(2 * np.pi * j / period)
    return [1, -2 * cosine, 1] if 0 < 2 * j < period else [1, -cosine]


def filtered(y, period, j):
    """With every root but that of the harmonic j removed."""
    others = np.polydiv([1, *[0] * (period - 1), -1], own_factor(j, period))[0]
    return np.column_stack([np.convolve(series, others, "valid") for series in y.T])


def eghl(y, period, deterministic, lags):
    out = {}
    for name, j, is_complex in frequencies(period):
        x, w = filtered(y, period, j), 2 * np.pi * j / period
        given = [x[1:, 1:], x[:-1, 1:]] if is_complex else [x[:, 1:]]
        first = x[1:, 0] if is_complex else x[:, 0]
        r = net(first, given + list(terms(deterministic, period, np.arange(len(first))).values()))
        r = r.real
        u = np.convolve(r, own_factor(j, period))  # at the dates of r
        t = np.arange(1 + is_complex + max(lags, default=0), len(r))
        levels = [np.cos(w) * r[t - 1]]
        if is_complex:
            levels = [levels[0] - r[t - 2], -np.sin(w) * r[t - 1]]
        own = [u[t - lag] for lag in lags]
        z = np.column_stack(levels + own)
        b, (rss,) = np.linalg.lstsq(z, u[t])[:2]
        variance = rss / (len(t) - z.shape[1])
        ratio = b[0] / np.sqrt(variance * np.linalg.inv(z.T @ z)[0, 0])
        out[f"tcos_{name}" if is_complex else f"t_{name}"] = ratio
        if is_complex:
            out[f"F_{name}"] = (np.sum(net(u[t], own) ** 2) - rss) / 2 / variance
    return out


def quarterly_eghl_t_by_bic(y, sign, most):
    """The t at 0 (``sign`` 1) or π (−1) with dummies, for many pairs (replication, time, 2)."""
    x = sum(sign**k * y[:, 3 - k : y.shape[1] - k] for k in range(4))
    for season in range(4):
        x[:, season::4] -= x[:, season::4].mean(axis=1, keepdims=True)
    first, second = x[..., 0], x[..., 1]
    slopes = np.sum(first * second, axis=1) / np.sum(second**2, axis=1)
    r = first - slopes[:, None] * second
    u = r - sign * np.roll(r, 1, axis=1)  # its first value is never used

    def regression(order, longest):
        t = np.arange(1 + longest, r.shape[1])
        z = np.stack([sign * r[:, t - 1], *(u[:, t - k] for k in range(1, order + 1))], axis=1)
        inverse = np.linalg.inv(z @ z.swapaxes(1, 2))
        b = inverse @ (z @ u[:, t, None])
        rss = np.sum((u[:, t] - (b * z).sum(axis=1)) ** 2, axis=1)
        ratio = b[:, 0, 0] / np.sqrt(inverse[:, 0, 0] * rss / (len(t) - order - 1))
        return ratio, len(t) * np.log(rss) + order * np.log(len(t))

    chosen = np.argmin([regression(order, most)[1] for order in range(most + 1)], axis=0)
    refitted = np.array([regression(order, order)[0] for order in range(chosen.max() + 1)])
    return refitted[chosen, np.arange(len(y))]


def error_correcting(rng, reps, nobs, period, matrices, short_run=0.0, intercept=0.0):
    """(reps, time, series) from u(t) = Σ Re(Π_j·z_j(t−1)) + short_run·u(t−1) + intercept + e(t).

    ``matrices`` has Π by harmonic; z is ``level``. The errors are correlated, on unequal scales.
    """
    units = len(next(iter(matrices.values())))
    mixing = np.tril(np.full((units, units), 0.5)) + np.diag(np.arange(units) + 0.5)
    shocks = rng.standard_normal((nobs, reps, units)) @ mixing.T
    y, u = np.zeros((period + nobs, reps, units)), np.zeros((reps, units))
    for t in range(period, period + nobs):
        pull = sum((level(y, period, j, t - 1) @ np.transpose(m)).real for j, m in matrices.items())
        u = pull + short_run * u + intercept + shocks[t - period]
        y[t] = y[t - period] + u
    return y[period:].swapaxes(0, 1)
