"""What each entry says was done on which section, or why it cannot be used."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from pavemr_gis.fieldwork.log_format import SKIPPED
from pavemr_gis.inputs.findings import Findings
from pavemr_gis.inputs.treatments import treatments_in
from pavemr_gis.inputs.wording import some
from pavemr_gis.model import NOTHING, Catalogue, InputError

from .log_rows import LogRow
from .section_matching import MOST, SectionMatcher

Slot = tuple[int, int]
"""A row of the network's sections, and a calendar year."""

NOT_USED = "The entry was not used, but is kept in the table logged_works."


@dataclass(frozen=True)
class LoggedWork:
    section: int
    year: int
    state: str
    option: int
    log_row: LogRow
    line: LogRow | None = None
    """The row whose line is all that ties the work to the section."""


@dataclass
class RowOutcomes:
    """The problems found, and what became of each entry."""

    findings: Findings
    by_row: dict[LogRow, dict[str, None]] = field(default_factory=dict)

    def settle(self, log_row: LogRow, outcome: str) -> None:
        self.by_row.setdefault(log_row, {})[outcome] = None

    def report(self, log_row: LogRow, kind: str, wrong: str, action: str = NOT_USED) -> None:
        self.findings.problem(kind, f"{log_row.place}: {wrong}", action, log_row.section_id)
        if action.startswith(NOT_USED):
            self.settle(log_row, f"Not used: {wrong}")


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
class LoggedWorkReader:
    matcher: SectionMatcher
    catalogue: Catalogue
    planned: Mapping[Slot, int]
    outcomes: RowOutcomes

    def works(self, logs: Sequence[Sequence[LogRow]]) -> list[LoggedWork]:
        """The work that the logs report, from each different entry once. Every row has a year."""
        everyone = _by_package([log_row for log in logs for log_row in log])
        pairs: dict[tuple[LogRow, LogRow], None] = {}
        for log in logs:
            packages = _by_package(log)
            for log_row in (log_row for log_row in log if not log_row.is_blank):
                key = log_row.package_id or ""
                others = packages.get(key) or everyone.get(key, [])
                pairs |= dict.fromkeys((log_row, row) for row in _rows_meant(log_row, others))
        return self._covering([work for pair in pairs for work in self._read(*pair)])

    def _read(self, log_row: LogRow, row: LogRow) -> Iterator[LoggedWork]:
        """`row` says where: the entry itself, or another row of its package."""
        state, year, report = log_row.state, log_row.year or 0, self.outcomes.report
        if state is None:
            wrong = f"the status '{log_row.status}' is not known" if log_row.status else "no status"
            report(log_row, "no_status", f"{wrong}. Choose done, started or skipped.")
            return
        sections, by_line = self._sections(log_row, row)
        named = log_row.treatment_done or row.planned_treatment
        given = option_named(named, self.catalogue) if named else None
        for section in sections:
            option = given if named else self.planned.get((section, year))
            if state == SKIPPED or option:
                own = NOTHING if state == SKIPPED or option is None else option
                yield LoggedWork(section, year, state, own, log_row, row if by_line else None)
            elif named:
                known = some(self.catalogue.labels[1:], 14)
                report(
                    log_row, "unknown_treatment", f"there is no treatment '{named}'. Use {known}."
                )
            else:
                wrong = f"no work was planned here in {year}, and it names no treatment done."
                report(log_row, "unknown_treatment", wrong)

    def _sections(self, log_row: LogRow, row: LogRow) -> tuple[list[int], bool]:
        sections, by_line = self.matcher.find(row)
        about = replace(log_row, section_id=row.section_id) if row is not log_row else log_row
        names, report = (
            some(self.matcher.ids[section] for section in sections),
            self.outcomes.report,
        )
        if not sections and (whole := self.matcher.whole_of(row)):
            action = f"{NOT_USED} If most of {whole} was treated, log it under that id."
            report(
                log_row, "split_section", f"{row.section_id} looks like part of {whole}.", action
            )
        elif not sections:
            name = f"section '{row.section_id}'" if row.section_id else "section for this entry"
            report(log_row, "unknown_section", f"the plan has no {name}.")
        elif by_line or self.matcher.named(row) is None:
            kind = "split_section" if row.section_id else "drawn_work"
            what = (
                f"section {row.section_id} is cut otherwise in the plan" if row.section_id else ""
            )
            wrong = f"{what or 'it has a line but no section id'}."
            report(about, kind, wrong, f"It is read as work on {names}.")
        return sections, by_line

    def _covering(self, works: list[LoggedWork]) -> list[LoggedWork]:
        """Less those whose lines, with all that agree with them, miss much of the section."""
        lines: dict[tuple[int, int, str, int], list[LoggedWork]] = {}
        for work in (work for work in works if work.line):
            lines.setdefault((work.section, work.year, work.state, work.option), []).append(work)
        kept = [work for work in works if not work.line]
        for (section, *_), alike in lines.items():
            share = self.matcher.share(section, [work.line for work in alike if work.line])
            if share >= MOST:
                kept += alike
                continue
            for work in alike:
                wrong = f"it covers only {share:.0%} of section {self.matcher.ids[section]}."
                self.outcomes.report(work.log_row, "split_section", wrong)
        return kept


def _by_package(rows: Sequence[LogRow]) -> dict[str, list[LogRow]]:
    packages: dict[str, list[LogRow]] = {}
    for row in rows:
        if row.package_id and row.section_id:
            packages.setdefault(row.package_id, []).append(row)
    return packages


def _rows_meant(log_row: LogRow, package: Sequence[LogRow]) -> list[LogRow]:
    """An entry for a whole package also speaks for its sections that have no status."""
    if not log_row.state or not (log_row.whole_package or not log_row.section_id):
        return [log_row]
    others = [row for row in package if not row.status]
    return [log_row, *others] if log_row.section_id or not others else others
