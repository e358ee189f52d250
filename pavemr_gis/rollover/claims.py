"""What each entry says was done on which section, or why it cannot be used."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from pavemr_gis.inputs.treatments import treatments_in
from pavemr_gis.inputs.wording import Findings, some
from pavemr_gis.log_format import SKIPPED
from pavemr_gis.model import NOTHING, Catalogue, InputError

from .entries import Entry
from .placing import MOST, Places

Slot = tuple[int, int]
"""A row of the network's sections, and a calendar year."""

NOT_USED = "The entry was not used, but is kept in the table logged_works."


@dataclass(frozen=True)
class Claim:
    section: int
    year: int
    state: str
    option: int
    entry: Entry
    line: Entry | None = None
    """The row whose line is all that ties the claim to the section."""


@dataclass
class Record:
    """The problems found, and what became of each entry."""

    findings: Findings
    outcomes: dict[Entry, dict[str, None]] = field(default_factory=dict)

    def settle(self, entry: Entry, outcome: str) -> None:
        self.outcomes.setdefault(entry, {})[outcome] = None

    def report(self, entry: Entry, kind: str, wrong: str, action: str = NOT_USED) -> None:
        self.findings.problem(kind, f"{entry.place}: {wrong}", action, entry.section_id)
        if action.startswith(NOT_USED):
            self.settle(entry, f"Not used: {wrong}")


def option_named(text: str, catalogue: Catalogue) -> int | None:
    """By code or name, or as the form shows it."""
    for label in (text, text.partition(":")[0]):
        try:
            codes = [catalogue.codes[k] for k in treatments_in(label, catalogue)]
            return catalogue.option("+".join(codes)) or None
        except (InputError, KeyError):
            continue
    return None


@dataclass
class ClaimReader:
    places: Places
    catalogue: Catalogue
    planned: Mapping[Slot, int]
    record: Record

    def claims(self, logs: Sequence[Sequence[Entry]]) -> list[Claim]:
        """Of every different entry. Each has a year."""
        everyone = _by_package([entry for log in logs for entry in log])
        pairs: dict[tuple[Entry, Entry], None] = {}
        for log in logs:
            packages = _by_package(log)
            for entry in (entry for entry in log if not entry.is_blank):
                key = entry.package_id or ""
                others = packages.get(key) or everyone.get(key, [])
                pairs |= dict.fromkeys((entry, row) for row in _rows_meant(entry, others))
        return self._covering([claim for pair in pairs for claim in self._read(*pair)])

    def _read(self, entry: Entry, row: Entry) -> Iterator[Claim]:
        """`row` says where: the entry itself, or another row of its package."""
        state, year, report = entry.state, entry.year or 0, self.record.report
        if state is None:
            wrong = f"the status '{entry.status}' is not known" if entry.status else "no status"
            report(entry, "no_status", f"{wrong}. Choose done, started or skipped.")
            return
        sections, by_line = self._sections(entry, row)
        named = entry.treatment_done or row.planned_treatment
        given = option_named(named, self.catalogue) if named else None
        for section in sections:
            option = given if named else self.planned.get((section, year))
            if state == SKIPPED or option:
                own = NOTHING if state == SKIPPED or option is None else option
                yield Claim(section, year, state, own, entry, row if by_line else None)
            elif named:
                known = some(self.catalogue.labels[1:], 14)
                report(entry, "unknown_treatment", f"there is no treatment '{named}'. Use {known}.")
            else:
                wrong = f"no work was planned here in {year}, and it names no treatment done."
                report(entry, "unknown_treatment", wrong)

    def _sections(self, entry: Entry, row: Entry) -> tuple[list[int], bool]:
        sections, by_line = self.places.find(row)
        about = replace(entry, section_id=row.section_id) if row is not entry else entry
        names, report = some(self.places.ids[section] for section in sections), self.record.report
        if not sections and (whole := self.places.whole_of(row)):
            action = f"{NOT_USED} If most of {whole} was treated, log it under that id."
            report(entry, "split_section", f"{row.section_id} looks like part of {whole}.", action)
        elif not sections:
            name = f"section '{row.section_id}'" if row.section_id else "section for this entry"
            report(entry, "unknown_section", f"the plan has no {name}.")
        elif by_line or self.places.named(row) is None:
            kind = "split_section" if row.section_id else "drawn_work"
            what = (
                f"section {row.section_id} is cut otherwise in the plan" if row.section_id else ""
            )
            wrong = f"{what or 'it has a line but no section id'}."
            report(about, kind, wrong, f"It is read as work on {names}.")
        return sections, by_line

    def _covering(self, claims: list[Claim]) -> list[Claim]:
        """Less those whose lines, with all that agree with them, miss much of the section."""
        lines: dict[tuple[int, int, str, int], list[Claim]] = {}
        for claim in (claim for claim in claims if claim.line):
            lines.setdefault((claim.section, claim.year, claim.state, claim.option), []).append(
                claim
            )
        kept = [claim for claim in claims if not claim.line]
        for (section, *_), alike in lines.items():
            share = self.places.share(section, [claim.line for claim in alike if claim.line])
            if share >= MOST:
                kept += alike
                continue
            for claim in alike:
                wrong = f"it covers only {share:.0%} of section {self.places.ids[section]}."
                self.record.report(claim.entry, "split_section", wrong)
        return kept


def _by_package(rows: Sequence[Entry]) -> dict[str, list[Entry]]:
    packages: dict[str, list[Entry]] = {}
    for row in rows:
        if row.package_id and row.section_id:
            packages.setdefault(row.package_id, []).append(row)
    return packages


def _rows_meant(entry: Entry, package: Sequence[Entry]) -> list[Entry]:
    """An entry for a whole package also speaks for its sections that have no status."""
    if not entry.state or not (entry.whole_package or not entry.section_id):
        return [entry]
    others = [row for row in package if not row.status]
    return [entry, *others] if entry.section_id or not others else others
