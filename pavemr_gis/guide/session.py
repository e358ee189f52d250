"""Applies a draft to its source, and then describes the result or saves it."""

from pathlib import Path
from typing import Any, NamedTuple, cast

from pavemr_gis.api.calibration import calibrate
from pavemr_gis.api.check import CheckResult
from pavemr_gis.inputs import InputOptions
from pavemr_gis.inputs.data import Network, PlanningData
from pavemr_gis.inputs.loading import Loader
from pavemr_gis.inputs.settings import NONE
from pavemr_gis.inputs.sources.repeats import RULES
from pavemr_gis.inputs.wording import counted
from pavemr_gis.model import InputError, short_money
from pavemr_gis.remedies import option
from pavemr_gis.units import FOOT

from .data_page import findings_view, roles_view
from .draft import Draft, View
from .money_page import budget_options, money_view, percent, with_target
from .reader import Reader
from .saving import is_planning_file, write_planning_file
from .treatments_page import known_price, treatments_view, without_own_defaults
from .tree_edits import edited_tables
from .tree_grid import TreeGrid
from .wear_page import wear_view, with_lives

SHOWN_SETTINGS = ("profile", "objective", "units", "currency")
CHOICES = {
    "units": [("metric", "Metric"), ("us", "US")],
    "objective": [
        ("condition", "The best condition for the money"),
        ("cost", "The least cost to the agency and road users"),
    ],
    "duplicates": [("", "Refuse, and name it"), *((rule, f"Use the {rule}") for rule in RULES)],
}


class Applied(NamedTuple):
    loader: Loader
    data: PlanningData
    verdict: str
    """How well the curves that were fitted to surveys predict, if any were."""

    @property
    def missing(self) -> str:
        """What must still be given before the file is worth saving."""
        lacks_budget = "no_budget" in self.data.network.problems["kind"].to_numpy()
        return f"Give the {option('budget')} first." if lacks_budget else ""


def describe(draft: Draft, reader: Reader) -> View:
    """All that the window shows. After an `error`, it is only what helps to correct that."""
    tables = [reader.table("sections", draft.source, draft.layer)]
    view: View = {
        "choices": dict(CHOICES),
        "planning_file": is_planning_file(draft) and draft.source,
    }
    network = None
    try:
        tables += [reader.table("join", join)] if (join := draft.options.get("join")) else []
        for layer, field in (("utility_works", "dig_year"), ("zones", "zone_name")):
            columns = (
                reader.table(layer, draft.options[layer]).columns if layer in draft.options else []
            )
            view["choices"][field] = [
                ("", "By its name" if columns else ""),
                *zip(columns, columns, strict=True),
            ]
        network = reader.network(draft)
        applied = apply(draft, reader, network)
    except InputError as error:
        return view | {"data": roles_view(draft, tables, network), "error": str(error)}
    loader, data, verdict = applied
    view |= {
        "values": _settings_shown(data),
        "missing": applied.missing,
        "summary": _summary(applied),
    }
    view["data"] = roles_view(draft, tables, network) | findings_view(CheckResult(data))
    for page in (
        treatments_view(draft, TreeGrid(loader, data), data.rough_prices),
        wear_view(loader, data, verdict),
        money_view(data, has_budget=not applied.missing),
    ):
        view |= {key: view[key] | part if key in view else part for key, part in page.items()}
    return view


def save(draft: Draft, reader: Reader, output: Path) -> Path:
    """Write the planning file to `output`, which must not exist."""
    applied = apply(draft, reader, reader.network(draft))
    if applied.missing:
        raise InputError(applied.missing)
    write_planning_file(draft, applied.loader, applied.data, output)
    return output


def apply(draft: Draft, reader: Reader, network: Network) -> Applied:
    """Load the network twice: with the plain options, and then with what rests on the result."""
    options, verdict = draft.planning, ""
    options.pop("cut", None)
    if draft.budgets and not len(network.tables.get("budgets", ())):
        options.setdefault("budget", draft.budgets[min(draft.budgets)])  # For the other years too.
    if "profile" in options:
        network = without_own_defaults(network)
    if surveys := draft.calibration.get("surveys"):
        loader = _load(network, options)[0]
        options["tables"]["wear_curves"], verdict = _calibrated(draft, reader, surveys, loader)
    loader, data = _load(network, options)
    grid, more = TreeGrid(loader, data), budget_options(draft, loader.tree)
    tables = edited_tables(draft, grid)
    if draft.lives and data.problem.pace is not None:
        tables["wear_curves"] = with_lives(draft, loader, data)
    if draft.target:
        tables["targets"] = with_target(draft, data)
    if known := known_price(draft, grid):
        more["settings"] = options["settings"] | {"known_price": known}
    if tables or any(more.values()):
        loader, data = _load(network, options | more | {"tables": options["tables"] | tables})
    return Applied(loader, data, verdict)


def _load(network: Network, options: dict[str, Any]) -> tuple[Loader, PlanningData]:
    loader = Loader(network, cast(InputOptions, options), need_budget=False)
    return loader, loader.data()


def _calibrated(draft: Draft, reader: Reader, surveys: str, loader: Loader) -> tuple[Any, str]:
    """The fitted curves and their verdict. Columns named for the sections serve the surveys too."""
    columns = reader.table("surveys", surveys).columns
    fields = {role: text for role, text in draft.fields.items() if text.split(":")[0] in columns}
    profile = loader.profile.name if loader.profile.is_built_in else None
    options: dict[str, Any] = {"fields": fields, "words": draft.words, "profile": profile}
    fit = reader.kept("calibration", (surveys,), options, lambda: calibrate(surveys, **options))
    return fit.tables["wear_curves"], fit.verdict


def _settings_shown(data: PlanningData) -> dict[str, str]:
    settings = data.settings
    shown = {key: settings[key].replace(NONE, "") for key in SHOWN_SETTINGS}
    shown |= {key: percent(getattr(settings, key)) for key in ("carry_over", "inflation")}
    metres = settings.min_project_length
    length = f"{metres / FOOT:.0f}ft" if settings.units == "us" else f"{metres:.0f}m"
    return shown | {
        "min_project_length": length,
        "mobilisation_cost": f"{settings.mobilisation_cost:.0f}",
    }


def _summary(applied: Applied) -> str:
    if applied.missing:
        return f"The data can be planned. The last step asks for the {option('budget')}."
    problem = applied.data.problem
    years, total = problem.tree.years, short_money(problem.tree.budgets[0].sum())
    return (
        f"Ready to plan {counted(problem.n_sections, 'section')} from {years[0]} to {years[-1]}, "
        f"with {total} {applied.data.settings.currency} in all and "
        f"{counted(problem.tree.n_scenarios, 'budget scenario')}."
    )
