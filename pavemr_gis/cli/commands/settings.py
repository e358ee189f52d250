"""`pavemr settings`."""

from ..flags import job
from ..terminal import Terminal


@job
def command(terminal: Terminal) -> None:
    """List every setting, with its default and its meaning.

    Give one with --set KEY=VALUE, in the config file, or in a planning file's settings table.
    """
    from pavemr_gis.inputs.settings import Settings

    table = Settings().table()
    terminal.table(["Setting", "Default", "Meaning"], table.to_numpy().tolist(), left=3)
    terminal.result(table.set_index("key").to_dict("index"))
