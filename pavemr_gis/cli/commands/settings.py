"""`pavemr settings`."""

from pathlib import Path
from typing import Any, cast

import click

from ..flags import input_flags, job, output_flags
from ..terminal import Terminal


@job
@click.argument("source", metavar="[INPUT]", required=False)
@output_flags("PROFILE.toml", "Save INPUT's as a profile of your own.", required=False)
@input_flags
def command(
    terminal: Terminal, source: str | None, output: Path | None, overwrite: bool, **options: Any
) -> None:
    """List every setting, or save yours as a profile.

    With INPUT it shows the values in force for it, and without, those of each built-in profile.
    Give one with --set KEY=VALUE, in the config file, or in a planning file's settings table.

    With -o, the settings, treatments, prices and curves of INPUT are saved to a file that anyone
    can give as --profile.
    """
    from pavemr_gis.api.planning_file import save_profile
    from pavemr_gis.inputs.loading import Loader
    from pavemr_gis.inputs.profiles import BUILT_IN, open_profile
    from pavemr_gis.inputs.settings import SETTINGS, read_settings

    if output is not None:
        if source is None:
            raise click.UsageError("Name the INPUT whose settings and prices are to be saved.")
        save_profile(source, output, overwrite=overwrite, **options)
        terminal.say(f"Wrote {output}. Give it as --profile when you plan another network.")
        terminal.result({"output": output})
        return
    if source is not None:
        shown = {"value": Loader(source, cast(Any, options), need_budget=False).settings}
    else:
        profiles = map(open_profile, [options["profile"]] if options.get("profile") else BUILT_IN)
        shown = {p.name: read_settings({**p.settings, "profile": (p.name, "")}) for p in profiles}
    rows = {
        key: {name: each[key] for name, each in shown.items()}
        | {"meaning": setting.metadata["description"]}
        for key, setting in SETTINGS.items()
    }
    header = ["Setting", *map(str.capitalize, shown), "Meaning"]
    terminal.table(header, [[key, *row.values()] for key, row in rows.items()], left=len(header))
    terminal.result(rows)
