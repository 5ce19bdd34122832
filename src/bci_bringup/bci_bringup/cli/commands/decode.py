"""`bci decode`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from bci_acquisition.files.options import ReadOptions
from bci_bringup.cli.decoding import ModelFile
from bci_bringup.cli.reading import reads_files

app = typer.Typer()


@app.command()
@reads_files
def decode(
    model: ModelFile,
    file: Annotated[Path, typer.Argument(help="A recording or a bag. Its labels are not read.")],
    reading: ReadOptions,
    reasons: Annotated[
        bool,
        typer.Option("--reasons", help="Add columns for why the decoder abstains, and the faulty channels."),
    ] = False,
) -> None:
    """Print time,label,confidence,accepted for each window, as the live decoder would decide."""
    from bci_acquisition.files import read_recording
    from bci_decoding.model import load_model
    from bci_decoding.online.rows import write_rows

    write_rows(load_model(model), read_recording(file, reading), sys.stdout, reasons)
