import gc
import sys
from pathlib import Path

import pytest

from mcsim.core import paths


def pytest_collection_modifyitems(items):
    """The files of this folder have long tests, which at the end would leave one worker alone."""
    items.sort(key=lambda item: item.path.parent != Path(__file__).parent)
    gc.freeze()  # all that is imported by now would slow every search for garbage


@pytest.fixture(scope="session", autouse=True)
def private_null_cache(tmp_path_factory):
    """Compiled kernels are shared with the user's cache; simulated nulls are not."""
    from mcsim.inference import null_cache

    folder = tmp_path_factory.mktemp("nulls")
    null_cache.cache_directory = lambda name: folder
    yield folder
    null_cache.cache_directory = paths.cache_directory


@pytest.fixture(scope="session", autouse=True)
def no_kernel_falls_back():
    """A kernel that breaks the compiler's own rules would otherwise only be slower."""
    yield
    modules = [module for name, module in sys.modules.items() if name.startswith("mcsim.kernels.")]
    members = [item for module in modules for item in vars(module).items()]
    assert not [name for name, member in members if getattr(member, "dispatcher", 1) is None]


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder, and gives its status, output and notes."""
    from mcsim.cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(*words):
        capsys.readouterr()
        status = main(
            [part for w in words for part in (w.split() if isinstance(w, str) else [str(w)])]
        )
        return (status, *capsys.readouterr())

    return run


@pytest.fixture
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "applications").is_dir():
        pytest.skip("the applications' data are not here")
    return folder
