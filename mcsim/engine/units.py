"""Sizes and times, as messages give them."""

_BYTES = {"TB": 1e12, "GB": 1e9, "MB": 1e6, "kB": 1e3}
_SECONDS = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}


def size(count: float) -> str:
    """A number of bytes, to three digits."""
    rounded = float(f"{count:.3g}")  # before the unit is chosen, since 999,999 bytes are 1 MB
    for unit, factor in _BYTES.items():
        if rounded >= factor:
            return f"{rounded / factor:,g} {unit}"
    return f"{rounded:g} B"


def duration(seconds: float) -> str:
    """In the largest unit of which there are at least two."""
    for unit, length in _SECONDS.items():
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return "a second"
