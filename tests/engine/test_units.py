import pytest

from mcsim.engine.units import duration, size


@pytest.mark.parametrize(
    ("count", "text"),
    [(0, "0 B"), (999, "999 B"), (12_345, "12.3 kB"), (999_999, "1 MB"), (4.567e15, "4,570 TB")],
)
def test_a_size_has_three_digits_and_no_exponent(count, text):
    assert size(count) == text


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0.1, "a second"), (119, "119 seconds"), (120, "2 minutes"), (2e8, "2,315 days")],
)
def test_a_duration_has_at_least_two_of_its_unit(seconds, text):
    assert duration(seconds) == text
