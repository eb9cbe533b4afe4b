import random

import pytest

from mcsim import ConfigError
from mcsim.design.overrides import parse_override


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("é.py:f", "é.py:f"),
        ("~/my tests.py:f", "~/my tests.py:f"),
        ("α,β,0.5", ["α", "β", 0.5]),
        ("{θ:[1,季節]}", {"θ": [1, "季節"]}),
        ("'a, é'", "a, é"),
        ("${vars.θ}", "${vars.θ}"),
        ("R&D#1;<b>!^", "R&D#1;<b>!^"),
        ("50%25é", "50%25é"),
        ("caf\udcc3\udca9", "café"),  # bytes that the locale could not read
    ],
)
def test_any_character_can_be_in_a_value(written, value):
    assert parse_override(f"key={written}") == ("key", value)


def test_text_without_the_grammars_signs_arrives_unchanged():
    # Every Latin-1 character, then some from below the surrogates and from the planes above them.
    rng = random.Random(0)
    codes = [*range(256), *rng.sample(range(256, 0xD800), 100)]
    codes += rng.sample(range(0xE000, 0x110000), 100)
    characters = [chr(code) for code in codes if chr(code) not in " \t,:=()[]{}'\"\\$"]
    rng.shuffle(characters)
    for start in range(0, len(characters), 10):
        text = "x" + "".join(characters[start : start + 10])
        assert parse_override(f"key={text}") == ("key", text)


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("range(3)", [0, 1, 2]),
        ("range(1,2.5)", [1.0, 2.0]),
        ("range(0.2,-0.2,-0.1)", [0.2, 0.1, 0.0, -0.1]),
        ("range(0,1,0.3333333333333333)", [0.0, 0.333333333333, 0.666666666667]),
        ("range(1e-13,4e-13,1e-13)", [1e-13, 2e-13, 3e-13]),
        ("range(100000.1,100000.5,0.1)", [100000.1, 100000.2, 100000.3, 100000.4]),
        ("sort(range(1,10,4),reverse=true)", [9, 5, 1]),
        ("sort(range(10,1,-4))", [2, 6, 10]),
        ("float(range(stop=5,start=1,step=2))", [1.0, 3.0]),
    ],
)
def test_a_range_has_the_values_that_one_would_type(written, values):
    assert repr(parse_override(f"key={written}")[1]) == repr(values)


@pytest.mark.parametrize("written", ["range(0,nan)", "range(0,1,0)", "range(-inf,1)"])
def test_a_range_without_values_is_refused(written):
    with pytest.raises(ConfigError, match="a range needs numbers"):
        parse_override(f"key={written}")
