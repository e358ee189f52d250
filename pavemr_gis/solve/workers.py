"""The threads that the compiled searches run on."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def workers(threads: int | None) -> Iterator[Executor]:
    """A pool of so many threads, or one for each core. Leaving it waits for no work."""
    executor = ThreadPoolExecutor(threads or cores())
    try:
        yield executor
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
