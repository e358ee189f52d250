"""From a network, its tables and the options to a `Problem`."""

from dataclasses import replace

from pavemr_gis.keywords import DATA
from pavemr_gis.model import (
    InputError,
    ScenarioTree,
    check_size,
    short_money,
)
from pavemr_gis.remedies import option
from pavemr_gis.valuation import valued

from . import budgets, costs, history, projects
from .assembly import Assembly
from .config import gather
from .data import Network, PlanningData
from .decision_tree import read_tree
from .findings import Findings
from .map_rules import PLACES, resolve_layers
from .options import InputOptions, Source, input_files
from .precedence import tables_and_settings, with_implied
from .prices import at_profile_prices, price_level, scale_prices, usual_prices
from .profiles.choice import choose_profile
from .roads import Roads
from .schema import TABLES
from .settings import given_in, read_settings
from .sources import read_network
from .suitability import without_untreatable
from .table import Table
from .treatments import complete, drop_absent, make_catalogue, with_waits
from .wording import about

# Stands in for the budget, per square metre a year, where a job needs none.
PLACEHOLDER_BUDGET = 2.0


def load(
    source: Source | Network,
    options: InputOptions | None = None,
    *,
    need_budget: bool = True,
    for_milp: bool = False,
    value: bool = True,
    keep_projects: bool = False,
) -> PlanningData:
    """Read a network and all that bears on its plan.

    Options come before the config file, that before the source's tables, and those before the
    profile. Without `need_budget`, a missing budget gives a placeholder and no error. `for_milp`
    makes the paper's profile the default. Without `value`, the problem still needs `valued`.
    With `keep_projects`, those that the source has stored are not made afresh.
    """
    data = Loader(source, options or {}, need_budget, for_milp).data(keep_projects)
    return replace(data, problem=valued(data.problem)) if value else data


class Loader:
    """Reads and checks the inputs that the parts of a `Problem` share."""

    def __init__(
        self,
        source: Source | Network,
        options: InputOptions,
        need_budget: bool,
        for_milp: bool = False,
    ) -> None:
        self.findings = Findings()
        request = gather(options)
        asked = budgets.read_budget_options(request)
        if not isinstance(source, Network):
            usual: InputOptions = {"profile": "paper"} if for_milp else {}
            self.network = read_network(source, usual | request.options)
        elif late := [key for key, value in options.items() if key in DATA and value is not None]:
            raise InputError(
                f"The sections are read already, so {option(late[0])} cannot be given."
            )
        else:
            self.network = source
        self.input_files = tuple(input_files(source, options))
        in_file = given_in(
            Table("settings", self.network.tables.get("settings"), self.network.source)
        )
        frames, given = tables_and_settings(self.network, in_file, request)
        self.profile = choose_profile(
            self.network, request, in_file, given, for_milp, self.findings
        )
        self.given = {**self.profile.settings, **given, "profile": (self.profile.name, "")}
        self.settings = read_settings(self.given, self.network.scale)
        self.network, self.grouped = projects.with_projects_read(
            self.network, request.project_column, self.settings
        )
        beside = [*input_files(options.get("config"), source)]
        self.input_files += (*resolve_layers(self.network, frames, request, beside, self.findings),)
        scale = self.settings.condition_scale
        self.tables = {
            name: Table(name, *frames[name], scale) if name in frames else Table(name)
            for name in TABLES
        }
        for name, table in self.tables.items():
            table.report_doubts(self.findings)
            if name in request.tables and not len(table):
                self.findings.notes.append(f"{table.place()} has no rows.")
        self._complete_tables()
        self.settings = with_implied(self.settings, given, self.tables)
        self.as_read = self.network
        self.network = without_untreatable(self.network, self.tables, self.findings)
        self.roads = Roads(self.network, self.settings, self.findings)
        self.roads.places = self.tables[PLACES]
        persistence = self.settings.cut_persistence
        stored = self._stored_tree(asked, need_budget)
        filed = read_settings({key: in_file[key] for key in in_file.keys() & {"cut_persistence"}})
        new = persistence != filed.cut_persistence and len(self.tables["budgets"]) > 0
        self.tree = tree = budgets.make_tree(asked, stored, persistence, new)
        check_size(sections=len(self.roads), years=tree.n_years, scenarios=tree.n_scenarios)
        self._read_catalogue()
        # What the stored tables already hold must not be filled in again when they are read.
        price_year = self.settings.price_year or tree.first_year
        self.settings = replace(
            self.settings, price_year=price_year, builtin_treatments="false", known_price=None
        )
        self.roads.settings = self.settings

    def _stored_tree(self, asked: budgets.BudgetOptions, need_budget: bool) -> ScenarioTree:
        """The tree of the `budgets` table, or a certain one for the options to shape."""
        if len(self.tables["budgets"]):
            return budgets.read_tree(self.tables["budgets"])
        if asked.amounts is None and need_budget:
            raise InputError(
                f"{self.network.source} has no budgets table, and no budget is given. "
                f"Give one, as {option('budget', '2.5M')} {option('years', 3)}."
            )
        amount = float(f"{PLACEHOLDER_BUDGET * self.roads['area_m2'].sum():.2g}")
        if asked.amounts is None:
            wrong = "No budget is given."
            done = f"{short_money(amount)} a year stands in for it. Give yours before planning."
            self.findings.problem("no_budget", wrong, done)
        years = asked.years or max(budgets.DEFAULT_YEARS, len(asked.chances or ()))
        first = asked.start_year or history.default_start(self.roads, self.findings)
        return ScenarioTree.certain(first, [amount] * years)

    def _complete_tables(self) -> None:
        """Fill in the profile's treatments and prices, and its rows for tables that are empty."""
        tables, profile, settings = self.tables, self.profile, self.settings
        given = tables["treatments"]
        tables["treatments"] = full = complete(
            given, profile, settings.builtin_treatments, self.findings
        )
        catalogue, rough = make_catalogue(full), at_profile_prices(full, profile)
        if settings.builtin_treatments != "false":
            of_its_catalogue = (
                () if len(given) else ("decision_tree", "unit_costs", "deterioration")
            )
            for name in ("intervals", *of_its_catalogue):
                if not len(tables[name]):
                    rows = profile.tables.get(name)
                    tables[name] = Table(name, rows, profile.origin, settings.condition_scale)
        drop_absent(tables["intervals"], profile, catalogue)
        costs.drop_unedited(tables["section_costs"])
        costs.drop_unedited(tables["section_values"])
        # The profile's cost of mobilisation follows the agency's level of prices.
        is_default = self.given.get("mobilisation_cost") is profile.settings.get(
            "mobilisation_cost"
        )
        level = 1.0 if is_default else price_level(full, profile)
        if settings.known_price is not None:
            usual = usual_prices(full, self.network.sections, settings.heavy_traffic_aadt)
            with about(f"{self.given['known_price'][1]}, known_price"):
                scale_prices(settings.known_price, full, usual, catalogue, rough, self.findings)
        if is_default or (settings.known_price is not None and rough.any()):
            scaled = settings.mobilisation_cost * price_level(full, profile) / level
            self.settings = replace(settings, mobilisation_cost=round(scaled, 2))
        self.built_in_price = rough & profile.is_built_in & (settings.known_price is None)

    def _read_catalogue(self) -> None:
        tables, roads = self.tables, self.roads
        listed = tables["treatments"]
        self.decision_tree = read_tree(
            tables["decision_tree"], listed, make_catalogue(listed), roads
        )
        self.treatments = self.decision_tree.with_variants(listed)
        """The table of that name, and then the variants that the decision tree needs."""
        catalogue = make_catalogue(self.treatments)
        self.catalogue = with_waits(catalogue, tables["intervals"], self.settings.most_seals)
        priced = tables | {"treatments": self.treatments}
        self.derived = costs.derive(priced, self.decision_tree, self.catalogue, roads)

    def data(self, keep_projects: bool = False) -> PlanningData:
        return Assembly(self).data(keep_projects)
