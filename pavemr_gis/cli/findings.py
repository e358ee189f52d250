"""What was found in the inputs, for the terminal. What changes the plan comes first."""

from collections.abc import Iterator, Sequence

import pandas as pd

from pavemr_gis.inputs.findings import DEFAULT, RULES_NOT_APPLIED, SKIPPED, Routine, in_order
from pavemr_gis.inputs.wording import counted, some
from pavemr_gis.remedies import command

from .terminal import Terminal

MOST_RULES = 10
MOST_IDS = 5
# Each of these problems is about one row, so one example stands for the rest.
_BY_ROW = ("bad_value", "unmatched_row", "total_row")
_DEFAULTS = {"aadt": "traffic", "trucks": "truck share"}


def show_findings(terminal: Terminal, notes: Sequence[str], problems: pd.DataFrame) -> None:
    """Every kind of problem, then the notes, and all that is routine in one line."""
    assumed = []
    for kind, rows in in_order(problems).groupby("kind", sort=False, dropna=False):
        if (role := str(kind).removeprefix(DEFAULT)) != kind and role != "length":
            assumed.append(_DEFAULTS.get(role, role))
        else:
            for warning in warnings_of(str(kind), rows):
                terminal.warn(warning)
    for note in (note for note in notes if not isinstance(note, Routine)):
        terminal.note(note)
    briefs = [f"defaults fill the gaps in {', '.join(assumed)}"] * bool(assumed)
    briefs += [note.brief for note in notes if isinstance(note, Routine) and note.brief]
    if briefs:
        line = "; ".join(briefs)
        terminal.note(f"{line[0].upper()}{line[1:]}. {command('check')} lists what was assumed.")


def warnings_of(kind: str, rows: pd.DataFrame, examples: int = 1) -> Iterator[str]:
    """The problems of one kind: each that is about a rule or a whole column, and a few of others.

    Sections that have a problem in the very same words share a line.
    """
    by_section = rows["section_id"].notna().any()
    most = examples if by_section or kind in _BY_ROW else MOST_RULES
    most = MOST_RULES if kind in RULES_NOT_APPLIED else most
    wordings = rows.groupby(["problem", "action"], sort=False, dropna=False).ngroup()
    rest = int((wordings >= most).sum())
    for number in range(min(most, wordings.max() + 1)):
        alike = rows[wordings == number]
        ids, first = alike["section_id"].dropna().unique(), alike.iloc[0]
        where = f"Section {ids[0]}: " if len(ids) == 1 else ""
        if len(ids) > 1:
            count = counted(len(ids), "skipped section" if kind in SKIPPED else "section")
            where = f"Each of {count} ({some(ids, MOST_IDS)}): "
        more = f" ({rest:,} more like it)" if rest and number == most - 1 else ""
        yield f"{where}{first['problem']} {first['action']}{more}"
