"""What a command shows: its result on stdout; progress, warnings and errors on stderr."""

import json
import math
import sys
import time
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from rich.progress import Progress

SECONDS_BETWEEN_LOG_LINES = 5.0


class Terminal:
    """`progress_style` is `auto`, `json` or `none`. Text is shown as it is, never as markup."""

    def __init__(self, progress_style: str = "auto", as_json: bool = False) -> None:
        self.progress_style = progress_style
        self.as_json = as_json
        self._bar: Progress | None = None
        self._last_stage = ""
        self._last_logged = -math.inf

    @contextmanager
    def running(self) -> Iterator[None]:
        """Show Python's warnings as PaveMR's own, and take the progress bar down afterwards."""
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *args, **kwargs: self.warn(str(message))
            try:
                yield
            finally:
                self._clear_bar()

    def progress(self, message: str, done: float | None = None) -> None:
        """A `model.Progress`."""
        if self.progress_style == "json":
            _json_line({"message": message, "done": done})
        elif self.progress_style == "auto" and sys.stderr.isatty():
            self._draw_bar(message, done)
        elif self.progress_style == "auto":
            self._log(message)

    def warn(self, message: str) -> None:
        self._aside("warning", message)

    def error(self, message: str) -> None:
        self._aside("error", message)

    def note(self, message: str) -> None:
        """Say on stderr what was recognised or assumed."""
        if self.progress_style == "json":
            _json_line({"message": message, "done": None, "kind": "note"})
        else:
            self._aside("note", message)

    def say(self, text: str = "") -> None:
        """Part of the result, for people. `--json` keeps it off stdout."""
        if not self.as_json:
            self._clear_bar()
            click.echo(text)
        elif self.progress_style == "json" and text.strip():
            _json_line({"message": text.strip("\n"), "done": None, "kind": "result"})

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> None:
        """A table for people, its first `left` columns flush left."""
        from rich import box
        from rich.console import Console
        from rich.table import Table

        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for index, title in enumerate(header):
            table.add_column(title, justify="left" if index < left else "right", overflow="fold")
        for row in rows:
            table.add_row(*map(str, row))
        width = None if sys.stdout.isatty() else 120
        console = Console(markup=False, emoji=False, highlight=False, width=width, no_color=True)
        lines = console.render_lines(table, pad=False)
        self.say("\n".join("".join(part.text for part in line).rstrip() for line in lines))

    def result(self, values: Mapping[str, Any]) -> None:
        """The one object that `--json` prints. Without that flag, nothing."""
        if self.as_json:
            self._clear_bar()
            click.echo(json.dumps(plain(values), indent=2))

    def _aside(self, kind: str, message: str) -> None:
        if self.progress_style == "json":
            _json_line({kind: message})
        else:
            self._clear_bar()
            click.echo(f"{kind.capitalize()}: {message}", err=True)

    def _log(self, message: str) -> None:
        """A line for each stage, told by its first word, and few for a stage that repeats."""
        stage, now = message.partition(" ")[0], time.monotonic()
        if stage != self._last_stage or now - self._last_logged >= SECONDS_BETWEEN_LOG_LINES:
            self._last_stage, self._last_logged = stage, now
            click.echo(message, err=True)

    def _draw_bar(self, message: str, done: float | None) -> None:
        if self._bar is None:
            self._bar = _start_bar()
        task = self._bar.tasks[0]
        task.total = None if done is None else 1.0
        # Short of the total, at which rich would stop the spinner and the clock for good.
        self._bar.update(task.id, description=message, completed=min(done or 0.0, 0.999))

    def _clear_bar(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None


def _start_bar() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    bar = Progress(
        SpinnerColumn(),
        BarColumn(20),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("", total=None)
    bar.start()
    return bar


def _json_line(values: Mapping[str, Any]) -> None:
    click.echo(json.dumps(plain(values)), err=True)


def plain(value: Any) -> Any:
    """As strict JSON holds it: NumPy values as Python's, NaN and infinity as null."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    return None if type(value).__name__ in ("NAType", "NaTType") else str(value)
