"""Fits wear curves and treatment effects to an agency's own surveys."""

from collections.abc import Mapping, Sequence
from os import PathLike

import pandas as pd

from pavemr_gis.calibration.fitting import Fit
from pavemr_gis.calibration.result import Calibration
from pavemr_gis.calibration.run import fit_and_test
from pavemr_gis.calibration.starting_point import starting_point
from pavemr_gis.calibration.surveys import read_surveys
from pavemr_gis.inputs import InputOptions, Source
from pavemr_gis.inputs.config import gather
from pavemr_gis.inputs.findings import Findings
from pavemr_gis.inputs.options import input_files
from pavemr_gis.model import InputError
from pavemr_gis.outputs.calibration_chart import SUFFIXES, draw_curves
from pavemr_gis.outputs.files import FilePath, check_output, whole_file
from pavemr_gis.outputs.geopackage import Layer, write_geopackage
from pavemr_gis.remedies import option

from .signatures import public


@public
def calibrate(
    surveys: Source | Sequence[Source],
    output: FilePath | None = None,
    *,
    overwrite: bool = False,
    history: Source | None = None,
    chart: FilePath | None = None,
    hold_out: int | None = None,
    works_jump: float | None = None,
    fields: Mapping[str, str] | None = None,
    words: Mapping[str, str] | None = None,
    layer: str | None = None,
    config: FilePath | None = None,
    profile: FilePath | None = None,
    tables: Mapping[str, Source] | None = None,
    settings: Mapping[str, str | float | bool] | None = None,
) -> Calibration:
    """Fit wear curves to repeated surveys, or to one survey and a `history` of works.

    A family keeps the profile's curve unless its own predicts unseen sections better. The curves
    are also tested on the last survey, or on `hold_out`, and drawn over their data in `chart`.
    Unrecorded works are told from noise by a model, unless `works_jump` gives the rise in
    condition that means works. Plan with `tables=result.tables`, or with the GeoPackage `output`.
    """
    sources = [surveys] if isinstance(surveys, str | PathLike | pd.DataFrame) else list(surveys)
    if not sources:
        raise InputError("No survey is given. Give a file for each year, or one with many years.")
    if works_jump is not None and not 0 <= works_jump < 1:
        raise InputError(
            f"{option('works_jump')} is {works_jump:g}. Give it on the scale from 0 to 1, as 0.05 "
            "for 5 PCI points."
        )
    options = InputOptions(fields=fields, words=words, layer=layer, config=config)
    options |= InputOptions(profile=profile, tables=tables, settings=settings)
    files = list(input_files(sources, history, options))
    for path, suffixes in ((output, [".gpkg"]), (chart, SUFFIXES)):
        if path is not None:
            check_output(path, overwrite=overwrite, inputs=files, suffixes=suffixes)
    request, findings = gather(options), Findings()
    if history is None and "past_works" in request.tables:
        history = request.tables["past_works"][0]
    past = read_surveys(sources, history, request, findings)
    fit = Fit(past, starting_point(past, request, findings), works_jump)
    result = fit_and_test(fit, hold_out, findings)
    if chart is not None:
        with whole_file(chart, overwrite=overwrite) as draft:
            draw_curves(result.plots, draft)
    if output is not None:
        write_geopackage(output, _layers(result), overwrite=overwrite)
    return result


def _layers(result: Calibration) -> list[Layer]:
    unit = result.scale.name
    tables = result.tables | {
        "deterioration": result.deterioration,
        "calibration": result.families,
        "calibration_choice": result.groups,
        "calibration_test": result.errors,
        "calibration_years_ahead": result.years_ahead,
        **({"treatment_effects": result.effects} if len(result.effects) else {}),
        "notes": pd.DataFrame({"note": [result.verdict, *result.notes]}),
        "problems": result.problems,
    }
    about = {
        "wear_curves": "The curves to plan with",
        "settings": "The spread of wear, to plan with",
        "treatments": "The treatments with their fitted effects, to plan with",
        "deterioration": "A straight line for each family, as a planning table",
        "calibration": "Each family's mean yearly loss, and its pairs of surveys",
        "calibration_choice": f"Whose curve is used, and the errors that decided it, in {unit}",
        "calibration_test": f"Errors in predicting a later survey, in {unit}",
        "calibration_years_ahead": f"Errors on unseen sections by years ahead, in {unit}",
        "treatment_effects": "What each recorded treatment did",
        "notes": "The result of the tests, and what was assumed",
        "problems": "What was wrong in the surveys",
    }
    return [Layer(name, rows, description=about[name]) for name, rows in tables.items()]
