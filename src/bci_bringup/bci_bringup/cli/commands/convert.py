"""`bci convert`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from bci_acquisition.files.options import ReadOptions
from bci_bringup.cli.destinations import files_of, reserved
from bci_bringup.cli.reading import reads_files
from bci_bringup.ros_environment import require_ros

app = typer.Typer()
log = logging.getLogger("bci.files")


@app.command()
@reads_files
def convert(
    file: Annotated[Path, typer.Argument(help="A recording or a bag.")],
    out: Annotated[Path, typer.Argument(help="NAME.fif, NAME.bdf, NAME.csv, or NAME alone for a bag.")],
    reading: ReadOptions,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace OUT if it exists.")] = False,
) -> None:
    """Write a recording's EEG, EMG and events as FIF, BDF, CSV or a bag."""
    from bci_acquisition.files import check_destination, read_recording, write_recording
    from bci_acquisition.files.events import table_beside

    check_destination(out, overwrite=True)
    if not out.suffix:
        require_ros()  # a bag holds the definitions and hashes of its messages
    with reserved({"OUT": out}, overwrite, files_of([file], reading), folder=not out.suffix):
        recording = read_recording(file, reading)
        write_recording(recording, out, overwrite)
    channels, events = len(recording.info.names), len(recording.events)
    log.info("wrote %s: %d channels, %d samples, %d events", out, channels, recording.samples, events)
    changed = reading.rename or reading.marker_duration or reading.events
    if table := table_beside(out):
        source = table_beside(file)
        if changed or not (source and source.samefile(table)):
            log.warning(
                "%s will replace the events of %s whenever that is read, undoing any --rename; "
                "move the table, or give the recording another name",
                table,
                out,
            )
