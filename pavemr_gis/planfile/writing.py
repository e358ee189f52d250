"""Writes the plan file: the plan's tables, views and styles, and the inputs it was made from."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pavemr_gis.inputs.overview import overview
from pavemr_gis.outputs.files import FilePath
from pavemr_gis.outputs.geopackage import Layer, write_geopackage
from pavemr_gis.outputs.plan_layers import result_layers, views
from pavemr_gis.outputs.plan_maps import definition
from pavemr_gis.outputs.plan_tables import PlanTables
from pavemr_gis.outputs.programme_styles import ProgrammeStyles
from pavemr_gis.outputs.record_layers import record_layers

from .fingerprint import fingerprint
from .stored_valuation import TABLE, valuation_table


def write_plan(tables: PlanTables, path: FilePath, *, overwrite: bool = False) -> None:
    styles = ProgrammeStyles(tables)
    layers = [*result_layers(tables, styles), *_inputs(tables), *_storage(tables)]
    write_geopackage(path, [*layers, *views(tables, styles)], overwrite=overwrite)


def _inputs(tables: PlanTables) -> Iterator[Layer]:
    for name, rows in tables.data.network.tables.items():
        if name != "budgets":
            yield Layer(name, rows, description="An input that the plan was made from")
    yield from record_layers(tables.data.network.records)
    yield Layer("plan_overview", overview(tables.data).figures, listed=False)


def _storage(tables: PlanTables) -> Iterator[Layer]:
    outcomes, outcome, scenario = tables.rows
    last_row = np.bincount(outcome).cumsum()
    spans = {"first_row": np.r_[0, last_row[:-1]] + 1, "last_row": last_row}
    outcomes = outcomes.drop(columns="section").assign(**spans)
    yield Layer("plan_outcomes", outcomes, indexes=["section_id"], listed=False)
    rows = pd.DataFrame({"outcome": outcome + 1, "scenario": scenario})
    yield Layer("plan_rows", rows, listed=False)
    if tables.programme:
        costs = tables.programme.outcomes
        yield Layer("plan_project_outcomes", costs, indexes=["outcome", "project"], listed=False)
    prices = tables.plan.rule_duals
    rule_duals = pd.DataFrame({"price": [] if prices is None else prices}, dtype=float)
    yield Layer("plan_rule_prices", rule_duals, listed=False)
    sums = pd.DataFrame(fingerprint(tables.plan.problem).items(), columns=["part", "value"])
    yield Layer("plan_fingerprint", sums, listed=False)
    yield Layer(TABLE, valuation_table(tables.plan.problem), listed=False)
    review = pd.DataFrame({"definition": [json.dumps(definition(tables))]})
    yield Layer("plan_review", review, listed=False)
