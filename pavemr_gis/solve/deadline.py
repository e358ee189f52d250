"""Keeps the time of a search, and turns a time limit or Ctrl-C into an orderly stop."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from numba.core import event

from pavemr_gis.model import Progress
from pavemr_gis.model.plan import StopReason

FIRST_SECONDS = 0.5  # Every search gets these: enough to plan and bound a small network.


class Stopped(BaseException):
    """The search must end now, with what it has.

    Like `KeyboardInterrupt` it is no `Exception`, so that it passes through the compiler.
    """


class _Clock(event.Listener):
    """Stands still while Numba compiles, since compiling does not count against a time limit.

    It is not `time.monotonic`, which on Windows before Python 3.13 moves in steps of 16 ms.
    """

    def __init__(self) -> None:
        self._depth, self._lost, self._stood_at = 0, 0.0, math.inf

    def __call__(self) -> float:
        return min(self._stood_at, time.perf_counter() - self._lost)

    def on_start(self, compiling: event.Event) -> None:
        self._depth += 1
        self._stood_at = self()

    def on_end(self, compiling: event.Event) -> None:
        self._depth -= 1
        if not self._depth:
            self._lost = time.perf_counter() - self._stood_at
            self._stood_at = math.inf


clock = _Clock()
event.register("numba:compile", clock)


class Deadline(event.Listener):
    """The time limit and Ctrl-C, as one search sees them."""

    def __init__(self, time_limit: float | None, progress: Progress) -> None:
        self.progress = progress
        self.reason: StopReason | None = None
        self.hurried = False
        """Whether a stage was cut short to leave time for the next."""
        self._began = clock()
        self._limit = math.inf if time_limit is None else time_limit
        self._interrupted = False
        self._grace_ends, self._overtime = FIRST_SECONDS, 0.0
        self._announced = False

    @property
    def seconds(self) -> float:
        return clock() - self._began

    @property
    def seconds_left(self) -> float:
        return self._limit - self.seconds

    def over(self) -> bool:
        """Whether to stop. Asking is what makes the limit the reason for stopping."""
        if self._interrupted:
            self.reason = "interrupted"
        elif self.seconds_left + self._overtime <= 0:
            self.reason = "time_limit"
        return self.reason is not None and self.seconds >= self._grace_ends

    def past(self, share: float) -> bool:
        """Whether so much of the time limit is gone that the next stage should begin."""
        late = self.seconds > max(FIRST_SECONDS / 2, share * self._limit)
        self.hurried |= late
        return late

    def check(self) -> None:
        if self.over():
            raise Stopped

    def allow(self, seconds: float) -> None:
        """Let a stopped search go on this much longer, to turn its duals into a plan."""
        self._grace_ends = self.seconds + seconds

    @contextmanager
    def overtime(self, seconds: float) -> Iterator[None]:
        """Let stages that are worth little unless finished pass the time limit by so much."""
        self._overtime = seconds
        try:
            yield
        finally:
            self._overtime = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        """Announce compiling, and catch the first Ctrl-C if Python's own handler is in place."""
        ours = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if ours:
            signal.signal(signal.SIGINT, self._interrupt)
        try:
            with event.install_listener("numba:compile", self):
                yield
        finally:
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        self._interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    def on_start(self, compiling: event.Event) -> None:
        if not self._announced:
            self._announced = True
            self.progress("Compiling the solver; later runs skip this", None)

    def on_end(self, compiling: event.Event) -> None:
        """Let Ctrl-C end the compiling, between one function and the next."""
        if self._interrupted:
            self.reason = "interrupted"
            raise Stopped
