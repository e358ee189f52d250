"""One account of the year's work, from logs that may repeat or contradict each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from pavemr_gis.fieldwork.log_format import DONE, SKIPPED, STARTED
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.model import NOTHING

from .logged_works import LoggedWork, RowOutcomes, Slot

_PROGRESS = (SKIPPED, STARTED, DONE)


@dataclass
class Settlement:
    """Each value is an option of the catalogue."""

    done: dict[Slot, int] = field(default_factory=dict)
    committed: dict[Slot, int] = field(default_factory=dict)
    """Started work, in the year in which it is to be finished."""
    skipped: int = 0
    unlogged: int = 0


class ConflictResolver:
    """Closes the plan's years up to and including `last_year`."""

    def __init__(
        self, data: PlanningData, planned: Mapping[Slot, int], last_year: int, outcomes: RowOutcomes
    ) -> None:
        problem, sections = data.problem, data.network.sections
        self.planned, self.last_year, self.outcomes = planned, last_year, outcomes
        self.catalogue, self.first_year = problem.catalogue, problem.tree.first_year
        self.ids, self.rated = sections["section_id"].tolist(), sections["planned"].tolist()
        past = problem.past_works
        rows = np.flatnonzero(sections["planned"])[past.section].tolist()
        self.known = set(zip(rows, (self.first_year - past.years_ago).tolist(), strict=True))

    def resolve(self, works: Sequence[LoggedWork], unlogged_done: bool) -> Settlement:
        slots: dict[Slot, list[LoggedWork]] = {}
        for work in works:
            slots.setdefault((work.section, work.year), []).append(work)
        settlement = Settlement()
        latest: dict[int, LoggedWork] = {}
        for slot in sorted(slots):
            latest[slot[0]] = self._enter(
                settlement, *self._winner(slots[slot]), latest.get(slot[0])
            )
        for (section, year), option in sorted(self.planned.items()):
            if (section, year) not in slots and self.first_year <= year <= self.last_year:
                settlement.unlogged += 1
                if unlogged_done:
                    settlement.done[section, year] = option
                    if latest.get(section) and latest[section].year < year:
                        settlement.committed.pop((section, self.last_year + 1), None)
                else:
                    wrong = f"{self.catalogue.names[option]} was planned for {year}, but no log "
                    action = "It counts as not done, and returns to the pool."
                    self._problem(section, "not_logged", f"{wrong}says what became of it.", action)
        return settlement

    def _winner(self, works: list[LoggedWork]) -> tuple[LoggedWork, int, list[LoggedWork]]:
        """The furthest status wins, then the latest entry. The order of the logs plays no part."""
        works.sort(key=_rank, reverse=True)
        best, option = works[0], works[0].option
        parts = {
            k for c in works if c.state == best.state for k in self.catalogue.options[c.option]
        }
        if tuple(sorted(parts)) in self.catalogue.options:  # Each crew did its part of 2+4.
            option = self.catalogue.options.index(tuple(sorted(parts)))
        used = [best]
        for other in works[1:]:
            if other.state == best.state and (option != best.option or _agree(other, best)):
                used.append(other)
            elif _overtaken(other, best):
                self.outcomes.settle(other.log_row, "Overtaken by a later entry")
            else:
                self.outcomes.settle(other.log_row, "Not used: another entry says otherwise")
                wrong = f"{self._words(other)}, but {self._words(best)}."
                action = "The second is used. If it is the wrong one, mend it and update again."
                self._problem(best.section, "conflict", wrong, action)
        return best, option, used

    def _enter(
        self,
        settlement: Settlement,
        work: LoggedWork,
        option: int,
        used: list[LoggedWork],
        before: LoggedWork | None,
    ) -> LoggedWork:
        section, year, next_year = work.section, work.year, self.last_year + 1
        closed_before = year < self.first_year
        if before is not None and before.year < next_year and year < next_year:
            settlement.committed.pop((section, next_year), None)
        if closed_before and ((section, year) in self.known or work.state == SKIPPED):
            outcome = "Already counted"
        elif work.state == SKIPPED:
            settlement.skipped, outcome = settlement.skipped + 1, "Returned to the pool"
        elif work.state == DONE and year < next_year:
            settlement.done[section, year], outcome = option, f"Applied in {year}"
        elif closed_before and year < self.last_year:
            outcome = "Not used: it was started before the years that are being closed"
        else:
            settlement.committed[section, max(year, next_year)] = option
            outcome = f"Committed for {max(year, next_year)}"
        for each in used:
            self.outcomes.settle(each.log_row, outcome)
        if outcome.startswith(("Applied", "Committed")):
            self._remark(work, option, f"{outcome}.")
        return work

    def _remark(self, work: LoggedWork, option: int, action: str) -> None:
        """Report work that counts, but did not go as planned."""
        log_row, year, names = work.log_row, work.year, self.catalogue.names
        planned = self.planned.get((work.section, year), NOTHING)
        remarks = {}
        if not self.rated[work.section]:
            remarks["no_condition"] = "the section has no condition for the work to improve"
        elif year < self.first_year:
            remarks |= {"late_entry": f"{year} was closed before"} if work.state == DONE else {}
        elif year > self.last_year:
            remarks["other_year"] = f"it is for {year}, which is not over yet"
        elif planned == NOTHING:
            remarks["not_in_plan"] = f"{names[option]} was not planned here for {year}"
        elif planned != option:
            remarks["other_treatment"] = f"{names[option]} took the place of {names[planned]}"
        if log_row.time and int(log_row.time) != year:
            remarks["other_year"] = f"the date {log_row.work_date} is not in the log's year, {year}"
        for kind, wrong in remarks.items():
            self._problem(work.section, kind, f"{log_row.place}: {wrong}.", action)

    def _problem(self, section: int, kind: str, wrong: str, action: str) -> None:
        self.outcomes.findings.problem(kind, wrong, action, self.ids[section])

    def _words(self, work: LoggedWork) -> str:
        log_row = work.log_row
        facts = [
            self.catalogue.names[work.option] if work.option else None,
            log_row.work_date,
            None if log_row.actual_cost is None else f"cost {log_row.actual_cost:,.0f}",
        ]
        details = ", ".join(filter(None, facts))
        return f"{log_row.place} says {work.state}" + (f" ({details})" if details else "")


def _rank(work: LoggedWork) -> tuple:
    log_row = work.log_row
    last = (work.option, log_row.actual_cost or 0, log_row.entry_id or "", log_row.notes or "")
    return _PROGRESS.index(work.state), log_row.time, log_row.edited_at or "", *last


def _agree(first: LoggedWork, second: LoggedWork) -> bool:
    """On the treatment; and on the cost, where both give one for the same stretch."""
    costs = {first.log_row.actual_cost, second.log_row.actual_cost} - {None}
    apart = first.line or second.line or first.log_row.whole_package != second.log_row.whole_package
    return first.option == second.option and (len(costs) < 2 or bool(apart))


def _overtaken(earlier: LoggedWork, later: LoggedWork) -> bool:
    """Work that was started, and that the same crew then finished, is no conflict."""
    crews = {earlier.log_row.crew, later.log_row.crew} - {None}
    in_order = not later.log_row.time or earlier.log_row.time <= later.log_row.time
    finished = (earlier.state, later.state) == (STARTED, DONE) and earlier.option == later.option
    return finished and in_order and len(crews) < 2
