"""``mcsim envelope``: the exact power envelope."""

from mcsim.cli.arguments import split, take_format
from mcsim.formatting import tables
from mcsim.formatting.numbers import with_error
from mcsim.formatting.pivot import pivot
from mcsim.inference.envelopes import envelope

_DECIMALS = 4
_SMALL = 0.01  # a solution below this is written with an exponent


def main(words: list[str]) -> None:
    formats = [word for word in words if word.startswith("format=")]
    form = take_format(split(formats)[1])
    frame = envelope(*(word for word in words if word not in formats))
    over = frame.attrs["over"]
    errors = frame.get("error", [0.0] * len(frame))
    texts = [
        f"{value:.3e}" if over and abs(value) < _SMALL else with_error(value, error, _DECIMALS)
        for value, error in zip(frame.value, errors, strict=True)
    ]
    remark = "Exact."
    if "error" in frame:
        remark = "A limit is extrapolated from exact values, and has its error in brackets."
    table = pivot(
        frame.assign(text=texts),
        [key for key in frame if key not in ("value", "error")],
        [],
        "text",
        title=f"The value of {over} at which the envelope has this power"
        if over
        else "Power envelope",
        above=[f"{frame.attrs['design']}."],
        below=[remark],
    )
    print(tables.render(frame, table, form))
