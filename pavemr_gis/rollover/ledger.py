"""One account of the year's work, from logs that may repeat or contradict each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.log_format import DONE, SKIPPED, STARTED
from pavemr_gis.model import NOTHING

from .claims import Claim, Record, Slot

_PROGRESS = (SKIPPED, STARTED, DONE)


@dataclass
class Ledger:
    """Each value is an option of the catalogue."""

    done: dict[Slot, int] = field(default_factory=dict)
    committed: dict[Slot, int] = field(default_factory=dict)
    """Started work, in the year in which it is to be finished."""
    skipped: int = 0
    unlogged: int = 0


class Bookkeeper:
    """Closes the plan's years up to and including `last_year`."""

    def __init__(
        self, data: PlanningData, planned: Mapping[Slot, int], last_year: int, record: Record
    ) -> None:
        problem, sections = data.problem, data.network.sections
        self.planned, self.last_year, self.record = planned, last_year, record
        self.catalogue, self.first_year = problem.catalogue, problem.tree.first_year
        self.ids, self.rated = sections["section_id"].tolist(), sections["planned"].tolist()
        past = problem.past_works
        rows = np.flatnonzero(sections["planned"])[past.section].tolist()
        self.known = set(zip(rows, (self.first_year - past.years_ago).tolist(), strict=True))

    def ledger(self, claims: Sequence[Claim], unlogged_done: bool) -> Ledger:
        slots: dict[Slot, list[Claim]] = {}
        for claim in claims:
            slots.setdefault((claim.section, claim.year), []).append(claim)
        ledger = Ledger()
        latest: dict[int, Claim] = {}
        for slot in sorted(slots):
            latest[slot[0]] = self._enter(ledger, *self._winner(slots[slot]), latest.get(slot[0]))
        for (section, year), option in sorted(self.planned.items()):
            if (section, year) not in slots and self.first_year <= year <= self.last_year:
                ledger.unlogged += 1
                if unlogged_done:
                    ledger.done[section, year] = option
                    if latest.get(section) and latest[section].year < year:
                        ledger.committed.pop((section, self.last_year + 1), None)
                else:
                    wrong = f"{self.catalogue.names[option]} was planned for {year}, but no log "
                    action = "It counts as not done, and returns to the pool."
                    self._problem(section, "not_logged", f"{wrong}says what became of it.", action)
        return ledger

    def _winner(self, claims: list[Claim]) -> tuple[Claim, int, list[Claim]]:
        """The furthest status wins, then the latest entry. The order of the logs plays no part."""
        claims.sort(key=_rank, reverse=True)
        best, option = claims[0], claims[0].option
        parts = {
            k for c in claims if c.state == best.state for k in self.catalogue.options[c.option]
        }
        if tuple(sorted(parts)) in self.catalogue.options:  # Each crew did its part of 2+4.
            option = self.catalogue.options.index(tuple(sorted(parts)))
        used = [best]
        for other in claims[1:]:
            if other.state == best.state and (option != best.option or _agree(other, best)):
                used.append(other)
            elif _overtaken(other, best):
                self.record.settle(other.entry, "Overtaken by a later entry")
            else:
                self.record.settle(other.entry, "Not used: another entry says otherwise")
                wrong = f"{self._words(other)}, but {self._words(best)}."
                action = "The second is used. If it is the wrong one, mend it and update again."
                self._problem(best.section, "conflict", wrong, action)
        return best, option, used

    def _enter(
        self, ledger: Ledger, claim: Claim, option: int, used: list[Claim], before: Claim | None
    ) -> Claim:
        section, year, next_year = claim.section, claim.year, self.last_year + 1
        closed_before = year < self.first_year
        if before is not None and before.year < next_year and year < next_year:
            ledger.committed.pop((section, next_year), None)
        if closed_before and ((section, year) in self.known or claim.state == SKIPPED):
            outcome = "Already counted"
        elif claim.state == SKIPPED:
            ledger.skipped, outcome = ledger.skipped + 1, "Returned to the pool"
        elif claim.state == DONE and year < next_year:
            ledger.done[section, year], outcome = option, f"Applied in {year}"
        elif closed_before and year < self.last_year:
            outcome = "Not used: it was started before the years that are being closed"
        else:
            ledger.committed[section, max(year, next_year)] = option
            outcome = f"Committed for {max(year, next_year)}"
        for each in used:
            self.record.settle(each.entry, outcome)
        if outcome.startswith(("Applied", "Committed")):
            self._remark(claim, option, f"{outcome}.")
        return claim

    def _remark(self, claim: Claim, option: int, action: str) -> None:
        """Report work that counts, but did not go as planned."""
        entry, year, names = claim.entry, claim.year, self.catalogue.names
        planned = self.planned.get((claim.section, year), NOTHING)
        remarks = {}
        if not self.rated[claim.section]:
            remarks["no_condition"] = "the section has no condition for the work to improve"
        elif year < self.first_year:
            remarks |= {"late_entry": f"{year} was closed before"} if claim.state == DONE else {}
        elif year > self.last_year:
            remarks["other_year"] = f"it is for {year}, which is not over yet"
        elif planned == NOTHING:
            remarks["not_in_plan"] = f"{names[option]} was not planned here for {year}"
        elif planned != option:
            remarks["other_treatment"] = f"{names[option]} took the place of {names[planned]}"
        if entry.time and int(entry.time) != year:
            remarks["other_year"] = f"the date {entry.work_date} is not in the log's year, {year}"
        for kind, wrong in remarks.items():
            self._problem(claim.section, kind, f"{entry.place}: {wrong}.", action)

    def _problem(self, section: int, kind: str, wrong: str, action: str) -> None:
        self.record.findings.problem(kind, wrong, action, self.ids[section])

    def _words(self, claim: Claim) -> str:
        entry = claim.entry
        facts = [
            self.catalogue.names[claim.option] if claim.option else None,
            entry.work_date,
            None if entry.actual_cost is None else f"cost {entry.actual_cost:,.0f}",
        ]
        details = ", ".join(filter(None, facts))
        return f"{entry.place} says {claim.state}" + (f" ({details})" if details else "")


def _rank(claim: Claim) -> tuple:
    entry = claim.entry
    last = (claim.option, entry.actual_cost or 0, entry.entry_id or "", entry.notes or "")
    return _PROGRESS.index(claim.state), entry.time, entry.edited_at or "", *last


def _agree(first: Claim, second: Claim) -> bool:
    """On the treatment; and on the cost, where both give one for the same stretch."""
    costs = {first.entry.actual_cost, second.entry.actual_cost} - {None}
    apart = first.line or second.line or first.entry.whole_package != second.entry.whole_package
    return first.option == second.option and (len(costs) < 2 or bool(apart))


def _overtaken(earlier: Claim, later: Claim) -> bool:
    """Work that was started, and that the same crew then finished, is no conflict."""
    crews = {earlier.entry.crew, later.entry.crew} - {None}
    in_order = not later.entry.time or earlier.entry.time <= later.entry.time
    finished = (earlier.state, later.state) == (STARTED, DONE) and earlier.option == later.option
    return finished and in_order and len(crews) < 2
