"""The time left, as told in a log."""

from types import SimpleNamespace

from mcsim.engine import progress


def test_the_time_left_follows_the_latest_speed_and_ignores_the_queue(monkeypatch):
    clock, notes = [0], []
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    monkeypatch.setattr(progress, "note", notes.append)
    monkeypatch.setattr("sys.stderr.isatty", lambda: False)
    with progress.progress("Run", 1000) as advance:
        for clock[0], amount in [(3600, 10), (3630, 30), (3660, 480)]:
            advance(amount)
    assert notes == [
        "Run: 4% done, about 16 minutes left.",
        "Run: 52% done, about 30 seconds left.",
    ]
