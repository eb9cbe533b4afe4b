"""Holding BLAS to one thread while mcsim computes."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def single_threaded() -> Iterator[None]:
    """BLAS threads would compete with the workers, and their number can change a sum's last bit."""
    with _thread_pools().limit(limits=1):
        yield
