"""A pytest plugin that runs a release's tests only as far as they use what is public."""

import inspect
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import CodeType
from typing import Any

import pytest
import release_internals

# Below this share of the tests, too little is held. Both releases so far are well above it.
LEAST_SHARE = 1 / 3


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--internal", help="the names of the release's internal subpackages")
    parser.addoption("--superseded", type=Path, help="a file of tests that are expected to fail")


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Function]) -> None:
    names = "|".join(config.option.internal.split())
    internal = re.compile(rf"\bmcsim\.({names})\b|\brelease_internals\b")
    superseded = _superseded(config)
    for item in items:
        # A path in a text is for monkeypatch or another process, where no stand-in can skip.
        module, seen = vars(item.module), set[str]()
        texts = [
            *_texts(item.function.__code__, module, seen),
            *_named(item.fixturenames, module, seen),
        ]
        case = item.callspec.params if hasattr(item, "callspec") else {}
        texts += [value for value in case.values() if isinstance(value, str)]
        if release_internals.__name__ in repr(case) or any(map(internal.search, texts)):
            item.add_marker(pytest.mark.skip(release_internals.REASON))
        if item.nodeid in superseded:
            item.add_marker(pytest.mark.xfail(reason="superseded", strict=True))


def _superseded(config: pytest.Config) -> set[str]:
    path = config.option.superseded
    lines = path.read_text("utf-8").splitlines() if path.exists() else []
    return {line for line in lines if line.startswith("tests/")}


def _texts(code: CodeType, module: dict[str, Any], seen: set[str]) -> Iterator[str]:
    """The texts in a function, and in the constants and functions of its module that it names."""
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _texts(constant, module, seen)
        elif isinstance(constant, str) and constant not in code.co_names:  # else an import
            yield constant
    yield from _named(code.co_names, module, seen)


def _named(names: Iterable[str], module: dict[str, Any], seen: set[str]) -> Iterator[str]:
    for name in set(names) - seen:
        seen.add(name)
        value = inspect.unwrap(module.get(name))  # a fixture wraps its function
        if isinstance(value, str):
            yield value
        elif inspect.isfunction(value) and value.__globals__ is module:
            yield from _texts(value.__code__, module, seen)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call() -> Iterator[None]:
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(release_internals, "is_in_test", True)
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_fixture_setup(fixturedef: pytest.FixtureDef[Any]) -> Iterator[None]:
    """A fixture of the whole session serves every test, so it must not skip them all."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(release_internals, "is_in_test", fixturedef.scope != "session")
        return (yield)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_sessionfinish(session: pytest.Session) -> Iterator[None]:
    yield
    config = session.config
    if hasattr(config, "workerinput"):  # only the main process has seen every report
        return
    terminal = config.pluginmanager.getplugin("terminalreporter")
    passed, failed, superseded, skipped = (
        terminal.stats.get(outcome, []) for outcome in ("passed", "failed", "xfailed", "skipped")
    )
    ran = len(passed) + len(failed)
    internal = sum(release_internals.REASON in report.longrepr[2] for report in skipped)
    terminal.write_line(
        f"{ran} tests ran and {len(superseded)} are superseded. {internal} were skipped for using "
        f"internals, and {len(skipped) - internal} for reasons of their own."
    )
    is_whole = config.args_source != pytest.Config.ArgsSource.ARGS and not config.option.keyword
    if not is_whole or config.option.collectonly or session.exitstatus:
        return
    faults = [
        f"{name} is listed as superseded, but the release has no such test."
        for name in sorted(_superseded(config) - {report.nodeid for report in superseded + skipped})
    ]
    if ran < LEAST_SHARE * session.testscollected:
        faults.append(f"Too few tests ran: at least {LEAST_SHARE:.0%} must.")
    for fault in faults:
        terminal.write_line(fault, red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
