"""The values of ``range(start, stop, step)`` in an override, as they would be typed."""

import math
from collections.abc import Iterator
from decimal import Decimal

from mcsim.core import limits

_DECIMALS = 12  # so that three steps of 0.3333333333333333 reach 1
_STEP_DIGITS = 6  # that are kept of a step, however small


def stepped(start: float, stop: float, step: float) -> Iterator[float]:
    """Whole numbers if all three are. It ends once there are more than a design may have."""
    if step == 0 or not math.isfinite(start) or not math.isfinite(step) or math.isnan(stop):
        raise ValueError("a range needs numbers, and a step that is not 0")
    is_whole = all(isinstance(number, int) for number in (start, stop, step))
    # In binary, 0.7 + 0.1 is 0.7999999999999999, and two more steps stay below 1.
    first, stride = Decimal(repr(start)), Decimal(repr(step))
    decimals = max(_DECIMALS, _STEP_DIGITS - stride.adjusted())
    for count in range(limits.MAX_CELLS + 1):
        if is_whole:
            value = start + count * step
        else:
            value = round(float(first + count * stride), decimals) + 0.0  # never −0.0
        has_ended = value >= stop if step > 0 else value <= stop
        if has_ended:
            return
        yield value
