"""The errors that name a user's mistake. The command line prints them and exits with 2."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_MOST_CHOICES = 40  # that a message lists; a file may have thousands of columns


class McsimError(ValueError):
    """Base of every error that mcsim raises on purpose. It is a ``ValueError``.

    It is a `ConfigError`, a `DataError` or a `StoreError`, and its message names the cause.

    Examples
    --------
    >>> import mcsim
    >>> try:
    ...     mcsim.hegy([1.0] * 40, period=4)
    ... except mcsim.McsimError as error:
    ...     print(error)
    The series is constant, so nothing is left to test.
    """


class ConfigError(McsimError):
    """An option, a key or a design is wrong, or past a stated limit.

    It is also raised for a function of your own that breaks the contract of `check_test`.
    """


class DataError(McsimError):
    """A series or a data file cannot be read or tested as it is.

    For example, it has gaps, infinities or duplicate dates. `SampleSizeError` and
    `DegenerateSeriesError` are kinds of it.
    """


class SampleSizeError(DataError):
    """The series is too short for the test, its lags or its bandwidth.

    The message gives the length that is needed, or the most lags that are allowed.
    """


class DegenerateSeriesError(DataError):
    """Nothing random is left to test, or the test's regression is singular.

    For example, the series is a constant, an exact cycle or trend, or almost all one value.
    """


class StoreError(McsimError):
    """A results or surface file is damaged, foreign, in use or cannot be written."""


@contextmanager
def naming(subject: object, kind: type[McsimError]) -> Iterator[None]:
    """Puts ``subject``, such as a file or a line, before the message of an error of this kind."""
    try:
        yield
    except kind as error:
        raise type(error)(f"{subject}: {error}") from None


def suggest(word: object, choices: Iterable[object]) -> str:
    """A sentence that offers the nearest of ``choices``, and lists them if they are few."""
    names = [str(choice) for choice in choices]
    nearest = difflib.get_close_matches(str(word), names, n=1)
    guess = f"Did you mean '{nearest[0]}'? " if nearest else ""
    listed = ", ".join(names[:_MOST_CHOICES])
    if len(names) > _MOST_CHOICES:
        listed += ", ..."
    return f"{guess}Choose from: {listed}."
