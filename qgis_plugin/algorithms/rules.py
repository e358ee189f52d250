"""The parameters for money, the agency's tables and rules, and the search."""

from __future__ import annotations

from .options import Choice, Count, Field, File, Lines, Option, Table

FROM_FILE = "Leave empty to use the planning file's, or else the default."

BUDGET = Option(
    "BUDGET",
    "Yearly budget, as 2.5M or 8M,9M,10M",
    "One sum for every year, or one for each year. Type it as you would write it: 2.5M, 850k or "
    "$2,500,000. Leave empty to use the planning file's budgets.",
    "--budget=",
)

HORIZON = (
    Count("YEARS", "Years to plan", FROM_FILE, "--years="),
    Count("START_YEAR", "First year", FROM_FILE, "--start-year=", advanced=True, least=1900),
)

CUTS = (
    Option(
        "CUT",
        "Possible budget cut, as 30%",
        "The share of a year's budget that may be cut. Leave empty for a certain budget, or to "
        "use the planning file's scenarios. For two sizes, write 20%/40%.",
        "--cut=",
    ),
    Option(
        "CUT_PROBABILITY",
        "Its chance by year, as 10%,20%,30%",
        "One chance for each year from the first. Later years have a certain budget.",
        "--cut-probability=",
    ),
)

MONEY = (BUDGET, *HORIZON, *CUTS)

PROFILE = Choice(
    "PROFILE",
    "Profile",
    "The treatments, prices and wear for whatever you do not give. Left empty, it suits the data.",
    "--profile=",
    choices=("city", "highway", "paper"),
)

_TABLES = {
    "budgets": ("Budget scenarios", "A budget for each scenario and year, with its probability."),
    "treatments": ("Treatments", "The agency's catalogue: codes, names, costs and effects."),
    "decision_tree": ("Decision tree", "The treatment and price by class, surface and condition."),
    "intervals": ("Intervals", "The least years from one treatment to another."),
    "extra_costs": ("Extra costs", "Costs that only some treatments bring, such as curb ramps."),
    "wear_curves": ("Wear curves", "Calibrated, or by age, yearly loss or service life."),
    "triggers": ("Treatment triggers", "The conditions in which each treatment may be used."),
    "unit_costs": ("Unit costs", "Prices that differ by district, class or family."),
    "deterioration": ("Deterioration curves", "The total loss by age, for each indicator."),
    "commitments": ("Committed works", "Works already promised, and years with no work."),
    "forbidden_works": ("Forbidden works", "Treatments barred in some places or years."),
    "spend_limits": ("Spending limits", "Least and most spend by district, class or group."),
    "targets": ("Condition targets", "Mean condition and share in poor condition, by year."),
    "floors": ("Condition floors", "The least condition for a section or class."),
    "past_works": ("Past works", "Earlier works, which still slow deterioration."),
    "section_costs": ("Costs by section", "A treatment's cost on a particular section."),
    "section_values": ("Values by section", "Vehicle costs and asset value of each section."),
    "words": ("Meanings of words", "What your own words for a class, surface or grade mean."),
    "rule_places": ("Places of rules", "The sections of each place that a rule names."),
}
PLANNING_TABLES = (*_TABLES, "settings")


def _setting(key: str, label: str, text: str) -> Option:
    return Option(key.upper(), label, f"{text} {FROM_FILE}", f"--set={key}=", advanced=True)


def _choice(key: str, label: str, text: str, *choices: str) -> Choice:
    return Choice(key.upper(), label, f"{text} {FROM_FILE}", f"--set={key}=", True, choices=choices)


SETTINGS = (
    Choice(
        "AIM",  # OBJECTIVE is an output of Plan works.
        "Aim: objective",
        f"The best condition for the money, or the least cost to all. {FROM_FILE}",
        "--set=objective=",
        advanced=True,
        choices=("condition", "cost"),
    ),
    _setting(
        "condition_weight",
        "Aim: weight condition by, as class",
        "area, class, traffic, or a field of the sections.",
    ),
    _choice(
        "end_value",
        "Aim: value at the plan's end",
        "continuation values what can still be made of each road; linear is the paper's.",
        *("continuation", "linear"),
    ),
    _setting(
        "known_price",
        "Money: one known price, as 6=45/yd2",
        "A treatment, by code or name, and your price for it. It scales the built-in prices.",
    ),
    _setting(
        "carry_over",
        "Money: carry-over, as 100%",
        "The share of a year's unspent money that the next year may use.",
    ),
    _setting("total_budget", "Money: most for all years, as 20M", "A limit on the whole plan."),
    Option(
        "CHANGE_COST",
        "Money: cost of changing a work, as 1k",
        f"Charged for each work that a cut adds to the announced plan or drops. {FROM_FILE}",
        "--change-cost=",
        advanced=True,
    ),
    _setting("discount_rate", "Money: discount rate, as 4%", "Applies to costs, not to budgets."),
    _setting("inflation", "Money: price inflation, as 3%", "The yearly rise in prices."),
    _setting(
        "min_project_length",
        "Projects: shortest, as 300m",
        "Adjoining sections are planned together up to this length; 0 plans each alone.",
    ),
    _setting(
        "mobilisation_cost",
        "Projects: mobilisation cost, as 20k",
        "What each project costs beside its area, each time that it is paved.",
    ),
    _setting("traffic_growth", "Traffic growth, as 1%", "The yearly rise in traffic."),
    _setting(
        "risk_weight",
        "Weight on risk, 0 to 1",
        "0 plans for the expected cost; 1 for the dearest scenarios alone.",
    ),
    _setting("currency", "Currency, as USD", "Shown beside money; it converts nothing."),
    _choice("units", "Units to show", "For lengths and areas in the results.", "metric", "us"),
    Lines(
        "SETTINGS",
        "More settings, as curve_rule=latest",
        "KEY=VALUE, one a line. Prepare planning file lists every setting, with its meaning.",
        "--set=",
        advanced=True,
    ),
    File(
        "CONFIG",
        "Configuration file",
        "Fields, budgets and settings saved in a TOML file. This dialog overrides it.",
        "--config=",
        advanced=True,
        kinds="TOML files (*.toml)",
    ),
)

MAP_RULES = (
    Table(
        "UTILITY_WORKS",
        "Map rule: utility works",
        "Planned digs. A street that one runs along is not paved until the year after.",
        "--utility-works=",
        advanced=True,
    ),
    Field(
        "DIG_YEAR_FIELD",
        "Map rule: year of each dig",
        "The year or date on which it ends. Leave empty if the field has a conventional name.",
        "--dig-year=",
        advanced=True,
        parent="UTILITY_WORKS",
    ),
    Table(
        "ZONES",
        "Map rule: zones, such as wards",
        "The plan and its report show money and condition for each.",
        "--zones=",
        advanced=True,
    ),
    Field(
        "ZONE_NAME_FIELD",
        "Map rule: name of each zone",
        "Leave empty if the field has a conventional name.",
        "--zone-name=",
        advanced=True,
        parent="ZONES",
    ),
    *(
        Option(
            f"ZONE_AT_{end.upper()}",
            f"Map rule: each zone gets at {end}, as {share}",
            "Over the whole plan: a share, a sum such as 500k, or a field of the zones.",
            f"--zone-at-{end}=",
            advanced=True,
        )
        for end, share in (("least", "10%"), ("most", "40%"))
    ),
    Option(
        "MAP_TOLERANCE",
        "Map rule: distance from the road, as 10m",
        "How near a road a feature must come. Left empty, 10 m, and 1 m for polygons.",
        "--map-tolerance=",
        advanced=True,
    ),
)

TABLES = tuple(
    Table(
        f"{name.upper()}_TABLE",
        f"Table: {label.lower()}",
        f"{text} Takes the place of the planning file's {name} table.",
        f"--table={name}=",
        advanced=True,
    )
    for name, (label, text) in _TABLES.items()
)

SEARCH = (
    Option(
        "GAP",
        "Gap to prove, as 0.001",
        "Search until the plan is proved within this share of the best possible; 0 proves the "
        "optimum. Left empty, the search aims at 0.0001 and stops when more effort no longer pays.",
        "--gap=",
        advanced=True,
    ),
    Count(
        "TIME_LIMIT",
        "Time limit in seconds",
        "Then keep the best plan so far, with its true gap. Cancel keeps nothing.",
        "--time-limit=",
        advanced=True,
    ),
    Choice(
        "METHOD",
        "Method",
        "auto suits every network. milp is the published formulation, for very small ones.",
        "--method=",
        advanced=True,
        choices=("auto", "milp", "decomposition"),
    ),
    Count("THREADS", "Processor cores", "Left empty, all are used.", "--threads=", advanced=True),
)
