"""`pavemr calibrate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..flags import job, output_flags, shared_flags
from ..terminal import Terminal

if TYPE_CHECKING:
    from pavemr_gis.calibration.fitting import Calibration


@job
@click.argument("surveys", metavar="SURVEY...", nargs=-1, required=True)
@output_flags("CURVES.gpkg", "The file to write the deterioration table to.", required=False)
@shared_flags("layer", "fields", "config", "settings")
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
    help="A rise in condition (0-1) above this is taken for works. Default: 0.05.",
)
def command(
    terminal: Terminal, surveys: tuple[str, ...], output: Path | None, **options: Any
) -> None:
    """Fit deterioration curves to repeated surveys.

    Give a file for each year, or one table with a row for each section and year. Then plan with
    --table deterioration=CURVES.gpkg.
    """
    terminal.progress("Reading the surveys")

    from pavemr_gis.api.calibration import calibrate

    given = {key: value for key, value in options.items() if value is not None}
    result = calibrate(surveys, output, **given)
    for note in result.notes:
        terminal.note(note)
    for first in result.problems.drop_duplicates("kind").itertuples():
        terminal.warn(f"{first.problem} {first.action}")
    _show(terminal, result)
    if output is not None:
        terminal.say(f"Wrote {output}. Plan with --table deterioration={output}")
    terminal.result(
        {
            "output": output,
            "verdict": result.verdict,
            "test_year": result.test_year,
            "scale": result.scale.name,
            "errors": result.errors.to_dict("records"),
            "families": result.families.to_dict("records"),
            "notes": result.notes,
        }
    )


def _show(terminal: Terminal, result: "Calibration") -> None:
    families = result.families.fillna({"family": "All"})
    terminal.say("\nLoss in a year without works, on the scale from 0 to 1:\n")
    terminal.table(
        [heading.removeprefix("loss_").capitalize() for heading in families],
        [
            (family, f"{pairs:,}", f"{works:,}", *(f"{loss:.4f}" for loss in losses))
            for family, pairs, works, *losses in families.itertuples(index=False)
        ],
    )
    if not result.errors.empty:
        errors, digits = result.errors, result.scale.decimals + 2
        columns = ["prediction", "mean_error", "rms_error", "bias", "mean_error_all"]
        terminal.say(
            f"\nError in {result.scale.name} for {result.test_year}, fitted to earlier surveys "
            f"only. {errors['sections'][0]:,} of {errors['all_sections'][0]:,} sections had no "
            "works.\n"
        )
        terminal.table(
            ["Prediction", "Mean error", "RMS error", "Bias", "Mean error, with works"],
            [
                (name.capitalize(), *(f"{figure:.{digits}f}" for figure in figures))
                for name, *figures in errors[columns].itertuples(index=False)
            ],
        )
    terminal.say(f"\n{result.verdict}")
