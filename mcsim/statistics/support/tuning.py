"""The options that tune a test and that a rule may set from the length, as surfaces see them.

A test gives their values in ``variables``. They go by name, so that they mean the same in a stored
run and for a user's function.
"""


def waves(variable: str, harmonics: range) -> list[str]:
    """Cosines and sines in ``variable`` that repeat with the period."""
    return [f"{wave}({2 * k}*pi*{variable}/period)" for k in harmonics for wave in ("cos", "sin")]


def _in_lags(harmonics: range) -> list[str]:
    smooth = [f"(lags/nobs)**{power}" for power in (1, 2, 3)] + ["lags/nobs**2"]
    shapes = waves("lags", harmonics)
    return smooth + [f"{shape}/nobs**{power}" for power in (1, 2) for shape in shapes]


def _in_bandwidth(harmonics: range) -> list[str]:
    """Terms that follow the steps by which the rules l4 and l12 raise the bandwidth with nobs.

    Bartlett's window has width bandwidth + 1, and leaks between seasonal frequencies as Fejér's
    kernel does.
    """
    width = "(bandwidth+1)"
    terms = [f"({width}/nobs)**{power}" for power in range(1, 6)]
    terms += [f"{width}**{power}/nobs**{power + 1}" for power in (1, 2, 3)]
    leaks = ["1", *(f"sin({k}*pi*{width}/period)**2" for k in harmonics)]
    scales = [f"({width}*nobs)", "nobs**2", f"({width}*nobs**2)", f"nobs**3*{width}"]
    return terms + [f"{leak}/{scale}" for leak in leaks for scale in scales]


# For each, the candidate terms of a response surface, given the harmonics of the period to use.
TUNING = {"lags": _in_lags, "bandwidth": _in_bandwidth}
