"""`bci decode`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from bci_acquisition.files.options import ReadOptions
from bci_bringup.cli.decoding import ModelFile
from bci_bringup.cli.reading import reads_files
from bci_bringup.tasks.arguments import split_assignments
from bci_core.errors import BciError

app = typer.Typer()


@app.command()
@reads_files
def decode(
    model: ModelFile,
    file: Annotated[Path, typer.Argument(help="A recording or a bag. Its labels are not read.")],
    reading: ReadOptions,
    assignments: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME:=VALUE]...", help="With --task: as for bci run, such as use:=smile."),
    ] = None,
    reasons: Annotated[
        bool,
        typer.Option("--reasons", help="Add columns for why the decoder abstains, and the faulty channels."),
    ] = False,
    task: Annotated[
        str, typer.Option(help="Add the columns state and command, from this task's state machine.")
    ] = "",
) -> None:
    """Print time,label,confidence,accepted for each window, as the live decoder would decide."""
    from bci_acquisition.files import read_recording
    from bci_decoding.model import load_model
    from bci_decoding.online.rows import write_rows

    loaded, control = load_model(model), None
    if task:
        from bci_bringup.tasks.offline import OfflineControl
        from bci_bringup.tasks.task import load_task

        control = OfflineControl(load_task(task, split_assignments(assignments or [])), loaded)
    elif assignments:
        raise BciError(f'"{assignments[0]}" is one word too many; name:=value needs --task')
    write_rows(loaded, read_recording(file, reading), sys.stdout, reasons, control)
