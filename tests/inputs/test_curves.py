import datetime
from itertools import product

import numpy as np
import pandas as pd
import pytest

from pavemr_gis.inputs import load
from pavemr_gis.model import INDICATORS, UNTREATED, InputError, start, step
from tests.inputs.samples import loaded, problems, streets

PAPER = {"budget": 1, "profile": "paper"}


def curve(*losses, **keys):
    rows = enumerate(losses, start=1)
    return [{"indicator": "structure", "age": age, "loss": loss, **keys} for age, loss in rows]


def structure_steps(problem, section, treatment=UNTREATED, band=0):
    return problem.deterioration_rates[problem.family[section], treatment, band, 0]


def losses_after(problem, options):
    state = start(problem)
    for option in options:
        state = step(problem, state, np.full(problem.n_sections, option)).state
    return state.losses


def test_the_most_particular_curve_is_used():
    problem = loaded(
        deterioration=curve(0.01, 0.03, 0.06)
        + curve(0.1, 0.2, 0.3, family="Concrete")
        + curve(0.02, 0.04, 0.06, treatment=6)
        + curve(0.05, 0.1, 0.15, treatment=6, band=3)
    ).problem
    assert structure_steps(problem, 1) == pytest.approx([0.01, 0.02, 0.03])
    assert structure_steps(problem, 0) == pytest.approx([0.1] * 3)
    assert [structure_steps(problem, 1, 5, band)[0] for band in (1, 2)] == [0.02, 0.05]
    assert problem.deterioration_rates[0, UNTREATED, 0, 3] == pytest.approx([0.019] * 3)


def test_missing_ages_are_filled_in_and_a_curve_never_ends_flat():
    assert structure_steps(loaded(deterioration=curve(0.06, 0.06)).problem, 0)[2] == 0.03
    sparse = [{"indicator": "structure", "age": 10, "loss": 0.2}]
    assert structure_steps(loaded(deterioration=sparse).problem, 0) == pytest.approx([0.02] * 3)


@pytest.mark.parametrize("rows", [[], curve(0.01, 0.03, 0.08, 0.1), curve(0.05, 0.08, 0.09)])
def test_patching_never_slows_wear_and_wear_never_stops(rows):
    tables = {"deterioration": pd.DataFrame(rows)}
    problem = load(streets(), {**PAPER, "years": 40, "tables": tables}).problem
    for before, patch in product([0, 4, 6, 8], [1, 2]):
        patched, left = losses_after(problem, [before, patch]), losses_after(problem, [before, 0])
        assert (patched >= left - 1e-12).all()
        assert patched[:, :, -1].min() > 0.015


def test_the_papers_wear_after_heavy_work_is_near_surveyed_figures():
    problem = load(streets(), {**PAPER, "years": 30}).problem
    structure = 1 - losses_after(problem, [7])[0, 0].cumsum()
    assert structure[[7, 22]] == pytest.approx([0.86, 0.35], abs=0.01)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (curve(0.05, 0.03), "row 2, column loss: it is less than at an earlier age"),
        (curve(3, 6), "3 PCI points are 0.03"),
        (curve(0.1, indicator="rougness"), "Did you mean 'roughness'"),
        (curve(0.1, band=2), "untreated curve has no bands"),
        (curve(0.1, treatment=6, band=11), "from 1 to 10"),
        (curve(0.1) + curve(0.2), "gives another loss"),
    ],
)
def test_bad_curves_are_refused(rows, message):
    with pytest.raises(InputError, match=message):
        loaded(deterioration=rows)


def test_curves_of_an_unknown_family_are_listed():
    data = loaded(deterioration=curve(0.1, family="asphalt2"))
    assert "Did you mean 'asphalt'" in problems(data, "unknown_name")["problem"].item()


def test_surveys_are_aged_to_the_start():
    data = loaded(streets(surveyed=[2027, 2025, None, 2010, 2020], wear=[1, 2, 1, 1, 1]))
    assert data.problem.condition[:, 0] == pytest.approx([0.9, 0.7 - 4 * 0.035, 0.5, 0])
    assert data.problem.untreated_age.tolist() == [0, 2, 0, 17]
    assert (data.network.sections["q_structure"][:4] == data.problem.condition[:, 0]).all()


def test_the_default_start_is_next_year_unless_the_surveys_are_old():
    def first_year(surveyed):
        return load(streets(surveyed=surveyed), {"budget": 1}).problem.tree.first_year

    today = datetime.date.today().year
    assert [first_year(year) for year in (None, today - 2, 2014)] == [today + 1, today + 1, 2015]


def test_past_works_set_the_curve_and_only_unsurveyed_ones_add_their_gain():
    bands = {f"band_{name}": 4 for name in INDICATORS}
    works = [
        {"section_id": 2, "year": 2024, "treatment": "2+4", **bands},
        {"section_id": 3, "year": 2026, "treatment": 6},
        {"section_id": 4, "year": 2027, "treatment": 6},
    ]
    data = loaded(streets(surveyed=2025), past_works=works)
    past, condition = data.problem.past_works, data.problem.condition[:, 0]
    assert (past.section.tolist(), past.treatment.tolist()) == ([1, 1, 2], [1, 3, 5])
    assert (past.years_ago.tolist(), past.bands[0].tolist()) == ([3, 3, 1], [3] * 4)
    assert condition[1] == pytest.approx(0.7 - 0.035 * (0.6 + 0.68))
    assert condition[2] == pytest.approx(0.5 - 0.07 + 0.35)
    assert problems(data, "outside_plan")["section_id"].tolist() == ["4"]
