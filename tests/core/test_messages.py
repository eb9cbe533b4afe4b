import io
import logging
import sys

import pytest

from mcsim.core.messages import note


@pytest.fixture
def configure(monkeypatch):
    """Gives the root logger these handlers, and no others."""
    return lambda *handlers: monkeypatch.setattr(logging.getLogger(), "handlers", list(handlers))


@pytest.mark.parametrize("handlers", [[], [logging.NullHandler()]])
def test_without_logging_a_note_is_on_standard_error(configure, capsys, handlers):
    configure(*handlers)
    note("100% done")
    assert capsys.readouterr() == ("", "100% done\n")


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_the_programs_handler_shows_it_in_our_place(configure, capsys, stream):
    handler = logging.StreamHandler(getattr(sys, stream))
    handler.setFormatter(logging.Formatter("%(name)s: %(message)s"))
    configure(handler)
    note("done")
    assert "".join(capsys.readouterr()) == "mcsim: done\n"


def test_the_program_can_keep_notes_off_the_screen(configure, capsys):
    handler = logging.StreamHandler()
    handler.setLevel(logging.WARNING)
    configure(handler)
    note("done")
    assert capsys.readouterr() == ("", "")


def test_a_log_gets_the_note_and_the_screen_keeps_it(configure, capsys):
    log = io.StringIO()
    configure(logging.StreamHandler(log))
    note("done")
    assert log.getvalue() == capsys.readouterr().err == "done\n"


def test_a_note_never_lands_among_the_results(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    note("done")
    assert capsys.readouterr().out == ""
