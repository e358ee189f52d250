"""Reads the inputs as a plan would, and reports on them without solving."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from pavemr_gis import inputs
from pavemr_gis.inputs import scales
from pavemr_gis.inputs.findings import in_order
from pavemr_gis.inputs.options import InputOptions
from pavemr_gis.inputs.overview import Overview, overview
from pavemr_gis.inputs.wording import described
from pavemr_gis.model import silent
from pavemr_gis.outputs import check_file
from pavemr_gis.outputs.files import FilePath, check_output

from .planning import NetworkSource, read_inputs
from .signatures import public


@dataclass(frozen=True, eq=False)
class CheckResult:
    """What was recognised, assumed, skipped and left unmatched."""

    data: inputs.PlanningData

    def __repr__(self) -> str:
        return described(
            self,
            self.summary,
            "source",
            "sections_planned",
            "sections_skipped",
            "condition",
            "problem_counts",
        )

    @property
    def input_files(self) -> tuple[Path, ...]:
        return self.data.input_files

    @property
    def notes(self) -> tuple[str, ...]:
        return self.data.network.notes

    @property
    def problems(self) -> pd.DataFrame:
        """`section_id`, `kind`, `problem` and `action`."""
        return in_order(self.data.network.problems)

    @property
    def reading(self) -> dict[str, list[dict[str, Any]]]:
        """The `roles` and the column of each, all `columns`, and the `unknown_words`."""
        read = self.data.network.recognition
        parts = ("roles", "columns", "unknown_words")
        return {part: [each._asdict() for each in getattr(read, part)] for part in parts}

    @cached_property
    def sections(self) -> pd.DataFrame:
        """Every section, with its `condition`, its `data_status` and its `data_problems`."""
        network, problem = self.data.network, self.data.problem
        overall = np.full(len(network.sections), np.nan)
        overall[network.sections["planned"].to_numpy()] = problem.overall(problem.condition)
        shown = scales.scale(network.scale).from_condition(overall).round(3)
        sections = network.sections.assign(q_overall=overall, condition=shown)
        return check_file.with_status(sections, self.problems)

    @cached_property
    def overview(self) -> Overview:
        """Sections, length, area, mean and poor share, in all and by class, surface and year."""
        return overview(self.data)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """`condition` is the mean of the survey as it was given, by area and before any ageing."""
        network, whole, scale = self.data.network, self.overview.whole, self.overview.scale
        kinds = self.problems["kind"].value_counts(sort=False)
        return {
            "source": network.source,
            "sections": len(network.sections),
            "sections_planned": int(whole["sections"]),
            "sections_skipped": len(network.sections) - int(whole["sections"]),
            "unmatched_sections": int(kinds.get("unmatched_section", 0)),
            "unmatched_rows": int(kinds.get("unmatched_row", 0)),
            "length_m": float(whole["length_m"]),
            "area_m2": float(whole["area_m2"]),
            "condition_scale": scale.key,
            "condition_name": scale.name,
            "condition": float(whole["condition"]),
            "poor_share": float(whole["poor_share"]),
            "problem_counts": {kind: int(number) for kind, number in kinds.items()},
        }

    def write(self, path: FilePath, *, overwrite: bool = False) -> None:
        """A GeoPackage with the sections, styled by their status, the problems and the notes."""
        path = check_output(path, overwrite=overwrite, inputs=self.input_files, suffixes=[".gpkg"])
        name = scales.scale(self.data.network.scale).name
        check_file.write_check(self.sections, self.problems, self.notes, name, path, overwrite)


@public
def check(source: NetworkSource, **options: Unpack[InputOptions]) -> CheckResult:
    """Check a network and its planning tables. It takes `plan`'s input options, and no budget.

    Raises `InputError` for whatever would stop a plan from being read.
    """
    return CheckResult(read_inputs(source, options, silent, need_budget=False, value=False))
