"""`bci info`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from bci_acquisition.files import read_recording
from bci_acquisition.files.options import ReadOptions
from bci_bringup.cli.output import AsJson, print_json
from bci_bringup.cli.reading import reads_files

app = typer.Typer()


@app.command()
@reads_files
def info(
    file: Annotated[Path, typer.Argument(help="A recording or a bag.")],
    reading: ReadOptions,
    as_json: AsJson = False,
) -> None:
    """Show a recording's rate, channels and events."""
    recording = read_recording(file, reading)
    result = {
        "rate": recording.info.rate,
        "samples": recording.samples,
        "channels": list(recording.info.names),
        "std_uv": [float(row.std()) for row in recording.microvolts],
        "events": dict(Counter(event.label for event in recording.events)),
    }
    (print_json if as_json else print)(result)
