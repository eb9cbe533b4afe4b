"""The errors that name a user's mistake. The command line prints them and exits with 2."""

import difflib
from collections.abc import Iterable


class McsimError(ValueError):
    """Base of every error that mcsim raises on purpose."""


class ConfigError(McsimError):
    """An option, a key or a design is wrong, or past a stated limit."""


class DataError(McsimError):
    """A series or a data file cannot be read or tested as it is."""


class SampleSizeError(DataError):
    """The series is too short for the test, its lags or its bandwidth."""


class DegenerateSeriesError(DataError):
    """Nothing random is left to test, or the test's regression is singular."""


class StoreError(McsimError):
    """A results or surface file is damaged, foreign, in use or cannot be written."""


def suggest(word: object, choices: Iterable[object]) -> str:
    """A sentence that offers the nearest of ``choices``, and lists them if they are few."""
    names = [str(choice) for choice in choices]
    nearest = difflib.get_close_matches(str(word), names, n=1)
    guess = f"Did you mean '{nearest[0]}'? " if nearest else ""
    listed = ", ".join(names[:40]) + (", ..." if len(names) > 40 else "")
    return f"{guess}Choose from: {listed}."
