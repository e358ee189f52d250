"""Fits deterioration curves to an agency's own surveys."""

from collections.abc import Mapping, Sequence
from os import PathLike

import pandas as pd

from pavemr_gis.calibration.fitting import WORKS_JUMP, Calibration, fit_and_test
from pavemr_gis.calibration.surveys import read_surveys
from pavemr_gis.inputs import InputOptions, Source
from pavemr_gis.inputs.options import input_files
from pavemr_gis.inputs.scales import scale
from pavemr_gis.model import InputError
from pavemr_gis.outputs.files import FilePath, check_output
from pavemr_gis.outputs.geopackage import Layer, write_geopackage
from pavemr_gis.remedies import option

from .signatures import public


@public
def calibrate(
    surveys: Source | Sequence[Source],
    output: FilePath | None = None,
    *,
    overwrite: bool = False,
    hold_out: int | None = None,
    works_jump: float = WORKS_JUMP,
    fields: Mapping[str, str] | None = None,
    layer: str | None = None,
    config: FilePath | None = None,
    settings: Mapping[str, str | float | bool] | None = None,
) -> Calibration:
    """Fit each family's wear to repeated surveys, and test it on the last one or on `hold_out`.

    A rise in condition above `works_jump` is taken for works.
    Plan with `tables={"deterioration": result.deterioration}`, or with the GeoPackage `output`.
    """
    sources = [surveys] if isinstance(surveys, str | PathLike | pd.DataFrame) else list(surveys)
    if not sources:
        raise InputError("No survey is given. Give a file for each year, or one with many years.")
    if not 0 <= works_jump < 1:
        raise InputError(
            f"{option('works_jump')} is {works_jump:g}. Give it on the scale from 0 to 1, as 0.05 "
            "for 5 PCI points."
        )
    options = InputOptions(fields=fields, layer=layer, config=config, settings=settings)
    if output is not None:
        files = input_files(sources, options)
        check_output(output, overwrite=overwrite, inputs=files, suffixes=[".gpkg"])
    rows, key, found = read_surveys(sources, options)
    notes = tuple(found.notes)
    result = fit_and_test(rows, scale(key), found.table(), notes, hold_out, works_jump)
    if output is not None:
        write_geopackage(output, _layers(result), overwrite=overwrite)
    return result


def _layers(result: Calibration) -> list[Layer]:
    notes = pd.DataFrame({"note": [result.verdict, *result.notes]})
    tables = (
        (
            "deterioration",
            result.deterioration,
            "The fitted curves, as a planning table",
        ),
        ("calibration", result.families, "Each family's yearly loss, and its pairs of surveys"),
        ("calibration_test", result.errors, f"Errors of prediction, in {result.scale.name}"),
        ("notes", notes, "The result of the test, and what was assumed"),
        ("problems", result.problems, "What was wrong in the surveys"),
    )
    return [Layer(name, rows, description=about) for name, rows, about in tables]
