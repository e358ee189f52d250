"""Sections that differ only in size share their searches, and no others do."""

from dataclasses import replace

import numpy as np
import pytest

from pavemr_gis.model import ScenarioTree, silent
from pavemr_gis.solve import SolveOptions, solve
from pavemr_gis.solve.deadline import Deadline
from pavemr_gis.solve.decomposition import search
from pavemr_gis.solve.decomposition.alike import find_alike
from pavemr_gis.solve.decomposition.linking import linking_constraints
from pavemr_gis.solve.decomposition.pricing import Pricer
from tests.networks import random_problem

KINDS = np.arange(300) % 3


def three_kinds(budget=5.0):
    problem, size = random_problem(2, 3, 4, uncertain=0).take(KINDS), np.linspace(2, 1, 300)
    names = ("area", "cost", "delay_cost", "vehicle_cost", "asset_value")
    sized = {name: (getattr(problem, name).T * size).T for name in names}
    tree = ScenarioTree.certain(2027, [budget * sized["area"].sum()] * 4)
    return replace(problem, section_ids=tuple(map(str, range(300))), tree=tree, **sized)


def alike_in(problem):
    return find_alike(Pricer(linking_constraints(problem), None, Deadline(None, silent)))


def test_the_smallest_of_each_kind_stands_for_it():
    problem = three_kinds()
    alike = alike_in(problem)
    assert (alike.example == 297 + KINDS).all()
    assert alike.size == pytest.approx(problem.area / problem.area[alike.example])


@pytest.mark.parametrize("name", ["cost", "delay_cost", "vehicle_cost", "asset_value", "wear"])
def test_a_section_that_differs_in_any_figure_stands_alone(name):
    problem = three_kinds()
    values = getattr(problem, name).copy()
    values.reshape(300, -1)[5, -1] *= 1.000001
    assert alike_in(replace(problem, **{name: values})).example[5] == 5


def test_so_does_one_that_the_budget_could_hold_back():
    assert len(alike_in(three_kinds(budget=0.01)).examples) == 300


def test_the_shared_bound_is_true_and_tight(monkeypatch):
    problem = three_kinds()
    exact = solve(problem, SolveOptions(gap=0.002))
    monkeypatch.setattr(search, "MOST_WORK", -1)
    shared = solve(problem, SolveOptions(gap=0.005))
    assert shared.bound <= exact.objective
    assert shared.gap <= 0.005
