import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcsim.design.composition import parse_override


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


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.text(st.characters(codec="utf-8", exclude_characters=" \t,:=()[]{}'\"\\$")))
def test_text_without_the_grammars_signs_arrives_unchanged(text):
    assert parse_override(f"key=x{text}") == ("key", f"x{text}")
