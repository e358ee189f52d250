"""The flags of the commands that work on a finished plan."""

from collections.abc import Callable
from typing import Any

import click

tolerance_flag = click.option(
    "--tolerance", metavar="LENGTH", help="Lines this near each other touch. Default: 5 m."
)
scenario_flag = click.option(
    "--scenario", type=int, metavar="N", help="The budget scenario. Default: 1, as announced."
)


def package_flags(function: Callable[..., Any]) -> Callable[..., Any]:
    """Every key of `api.crews.PackageOptions`."""
    flags = [
        click.option(
            "--by",
            metavar="COLUMN",
            help="A team for each district, treatment, or value of another column.",
        ),
        click.option("--crews", type=int, metavar="N", help="So many teams, of about equal cost."),
        click.option("--max-length", metavar="LENGTH", help="Of a package, as 800m or 0.5mi."),
        click.option("--max-area", metavar="AREA", help="Of a package, as 5000m2 or 6000yd2."),
        click.option("--max-cost", metavar="AMOUNT", help="Of a package, as 250k."),
        tolerance_flag,
    ]
    for flag in reversed(flags):
        function = flag(function)
    return function
