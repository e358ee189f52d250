"""What was found in the inputs, for the terminal."""

from collections.abc import Sequence

import pandas as pd

from .terminal import Terminal

MOST_KINDS = 8


def show_findings(
    terminal: Terminal, notes: Sequence[str], problems: pd.DataFrame, most: int = MOST_KINDS
) -> None:
    """What was assumed, and one example of each kind of data problem."""
    for note in notes:
        terminal.note(note)
    kinds = list(problems.groupby("kind", sort=False, dropna=False))
    for _, rows in kinds[:most]:
        first = rows.iloc[0]
        where = f"Section {first['section_id']}: " if isinstance(first["section_id"], str) else ""
        more = f" ({len(rows) - 1:,} more like it)" if len(rows) > 1 else ""
        terminal.warn(f"{where}{first['problem']} {first['action']}{more}")
    if len(kinds) > most:
        terminal.warn(f"The problems table lists {len(kinds) - most} more kinds of problem.")
