"""`pavemr calibrate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..flags import job, output_flags, shared_flags
from ..terminal import Terminal

if TYPE_CHECKING:
    from pavemr_gis.calibration.result import Calibration

SHOWN_YEARS = (1, 5, 10)


@job
@click.argument("surveys", metavar="SURVEY...", nargs=-1, required=True)
@output_flags("CURVES.gpkg", "The file to write the curves to.", required=False)
@shared_flags("layer", "fields", "words", "config", "profile", "tables", "settings")
@click.option(
    "--history",
    metavar="FILE",
    help="Past works: a table with section_id, year and treatment. For a column with the year of "
    "the last paving, use --field paved=COLUMN.",
)
@click.option(
    "--chart",
    type=Path,
    metavar="FILE.png",
    help="Where to draw the curves over their data, as PNG, PDF or SVG. Default: beside the "
    "output, as CURVES_fit.png.",
)
@click.option(
    "--hold-out",
    type=int,
    metavar="YEAR",
    help="Fit only the surveys before this year, and predict it. Without this, the last survey "
    "is predicted, and the curves are then fitted again to all.",
)
@click.option(
    "--works-jump",
    type=float,
    metavar="SHARE",
    help="Take every rise in condition (0-1) above this for works, and no other. Default: tell "
    "works from noise by the surveys themselves.",
)
def command(
    terminal: Terminal, surveys: tuple[str, ...], output: Path | None, **options: Any
) -> None:
    """Fit wear curves and treatment effects to your surveys.

    Give a file for each year, a table with a row for each section and year, one with a column for
    each year, or one survey with a work history. Then plan with --table wear_curves=CURVES.gpkg.
    """
    terminal.progress("Fitting the curves")

    from pavemr_gis.api.calibration import calibrate

    from ..findings import show_findings

    given = {key: value for key, value in options.items() if value is not None}
    if output is not None and "chart" not in given:
        beside = output.parent / f"{output.stem}_fit.png"
        if given.get("overwrite") or not beside.exists():
            given["chart"] = beside
        else:
            terminal.warn(f"{beside} exists, so no chart is drawn. Give --chart or --overwrite.")
    result = calibrate(surveys, output, **given)
    show_findings(terminal, result.notes, result.problems)
    for show in (_show_choice, _show_years_ahead, _show_later_test, _show_effects):
        show(terminal, result)
    terminal.say(f"\n{result.verdict}")
    if "chart" in given:
        terminal.say(f"Drew the curves over their data in {given['chart']}.")
    if output is not None:
        flags = " ".join(f"--table {table}={output}" for table in result.tables)
        terminal.say(f"Wrote {output}. Plan with {flags}")
    tables = ("errors", "families", "groups", "years_ahead", "effects")
    terminal.result(
        {
            "output": output,
            "chart": given.get("chart"),
            "verdict": result.verdict,
            "test_year": result.test_year,
            "scale": result.scale.name,
            "profile": result.profile,
            "wear_spread": result.wear_spread,
            **{name: getattr(result, name).to_dict("records") for name in tables},
            "notes": result.notes,
        }
    )


def _figures(result: "Calibration", *figures: float) -> list[str]:
    """Errors on the survey's scale. One that is missing is left blank."""
    return [f"{f:.{result.scale.decimals + 2}f}" if f == f else "" for f in figures]


def _show_choice(terminal: Terminal, result: "Calibration") -> None:
    terminal.say(f"\nRMS error in {result.scale.name}, on sections that the fit did not see:\n")
    terminal.table(
        ["Roads", "Sections", "Fitted", "Profile", "Curve used"],
        [
            (group, f"{sections:,}", *_figures(result, *errors), curve.capitalize())
            for group, sections, *errors, curve in result.groups.itertuples(index=False)
        ],
    )


def _show_years_ahead(terminal: Terminal, result: "Calibration") -> None:
    ahead = result.years_ahead.groupby("years_ahead")
    shown = {min(ahead.groups, key=lambda years: abs(years - near)) for near in SHOWN_YEARS}
    terminal.say("\nMean error on those sections, where they had no works:\n")
    terminal.table(
        ["Years ahead", "Pairs", "Fitted", "No change", "Profile"],
        [
            (str(years), f"{rows['pairs'].iloc[0]:,}", *_figures(result, *rows["mean_error"]))
            for years, rows in ahead
            if years in shown
        ],
    )


def _show_later_test(terminal: Terminal, result: "Calibration") -> None:
    if (errors := result.errors).empty:
        return
    columns = ["prediction", "mean_error", "rms_error", "bias", "mean_error_all"]
    terminal.say(
        f"\nError for {result.test_year}, fitted to earlier surveys only. "
        f"{errors['sections'][0]:,} of {errors['all_sections'][0]:,} sections had no works.\n"
    )
    terminal.table(
        ["Prediction", "Mean error", "RMS error", "Bias", "Mean error, with works"],
        [
            (name.capitalize(), *_figures(result, *figures))
            for name, *figures in errors[columns].itertuples(index=False)
        ],
    )


def _show_effects(terminal: Terminal, result: "Calibration") -> None:
    if (effects := result.effects.dropna(subset="after")).empty:
        return
    terminal.say(f"\nWhat works did, in {result.scale.name}:\n")
    terminal.table(
        ["Treatment", "Works rated", "Before", "After", "Wear just after"],
        [
            (
                str(row.work),
                f"{row.usable:,}",
                *(result.scale.text(c) if c == c else "" for c in (row.before, row.after)),
                f"{row.early_wear:.0%}" if row.early_wear == row.early_wear else "",
            )
            for row in effects.itertuples()
        ],
    )
