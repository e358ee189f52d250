"""`pavemr package-plugin`."""

from pathlib import Path

import click

from ..flags import job, output_flags
from ..terminal import Terminal


@job
@output_flags("FILE.zip", "The zip to write.")
@click.option("--author", metavar="NAME", help="Who publishes the plugin.")
@click.option("--email", metavar="ADDRESS", help="The author's e-mail address.")
@click.option("--repository", metavar="URL", help="Where the source is kept.")
@click.option("--tracker", metavar="URL", help="Where faults are reported.")
@click.option("--homepage", metavar="URL", help="The plugin's web page.")
def command(terminal: Terminal, output: Path, overwrite: bool, **publisher: str | None) -> None:
    """Build the QGIS plugin's zip, with the engine's source and the sample town."""
    from pavemr_gis.outputs.plugin_zip import NEEDED_TO_PUBLISH, write_plugin_zip

    given = {key: value for key, value in publisher.items() if value}
    path = write_plugin_zip(output, given, overwrite=overwrite)
    missing = [key for key in NEEDED_TO_PUBLISH if key not in given]
    terminal.say(f"Wrote {path}. In QGIS: Plugins > Manage and Install Plugins > Install from ZIP.")
    if missing:
        flags = ", ".join(f"--{key}" for key in missing)
        terminal.note(f"To publish it in the QGIS plugin repository, also give {flags}.")
    terminal.result({"output": path, "bytes": path.stat().st_size, "needed_to_publish": missing})
