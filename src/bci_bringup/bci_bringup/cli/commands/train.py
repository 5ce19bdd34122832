"""`bci train`, and `bci recentre` and `bci update`, which carry its model to another day."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from bci_acquisition.files.options import ReadOptions
from bci_bringup.cli import decoding
from bci_bringup.cli.destinations import files_of, reserved
from bci_bringup.cli.output import AsJson, print_json
from bci_bringup.cli.reading import reads_files
from bci_decoding.decoders import DECODERS, share_options
from bci_decoding.settings import USUAL_TRAINING

app = typer.Typer()
log = logging.getLogger("bci.training")


@app.command()
@reads_files
def train(
    files: decoding.Files,
    decoder: Annotated[str, typer.Option("--decoder", metavar="NAME", help=f"One of {', '.join(DECODERS)}.")],
    out: decoding.Out,
    reading: ReadOptions,
    false_per_min: decoding.Budget = USUAL_TRAINING.false_per_min,
    validity: decoding.Validity = USUAL_TRAINING.validity,
    unlabelled_rest: decoding.UnlabelledRest = False,
    option: decoding.Options = None,
    overwrite: decoding.Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Fit a decoder on labelled trials. "rest" is the idle label."""
    from bci_acquisition.files import read_recording
    from bci_decoding.evaluation.text import as_text, model_rows
    from bci_decoding.model import save_model
    from bci_decoding.training import trainer

    settings = decoding.training_settings(false_per_min, validity, unlabelled_rest)
    options = share_options([decoder], decoding.decoder_options(option))[decoder]
    with reserved({"--out": out}, overwrite, files_of(files, reading)):
        model = trainer.train([read_recording(file, reading) for file in files], decoder, settings, options)
        save_model(model, out)
    if as_json:
        told = ("decoder", "labels", "channels", "rate", "reliability", "switch")
        print_json(
            {"model": str(out), **{name: getattr(model, name) for name in told}}
            | {"validity": model.validity.model_dump(), "enough_rest": model.report.enough_rest}
            | {"wake": {label: pattern.model_dump() for label, pattern in model.wake.items()}}
            | model.report.model_dump(mode="json")
        )
    else:
        print(as_text([*model_rows(model), ("model", str(out))]))


@app.command()
@reads_files
def recentre(
    model: decoding.ModelFile,
    file: Annotated[Path, typer.Argument(help="A labelled warm-up, or about 30 s of rest.")],
    out: decoding.Out,
    reading: ReadOptions,
    overwrite: decoding.Overwrite = False,
) -> None:
    """Fit a model to today's electrodes, from a warm-up or a short recording of rest."""
    from bci_acquisition.files import read_recording
    from bci_decoding.model import load_model, save_model
    from bci_decoding.training import adaptation

    old = load_model(model)  # First, since --out may name it: that adapts a model in place.
    with reserved({"--out": out}, overwrite, files_of([file], reading)):
        save_model(adaptation.recentre(old, read_recording(file, reading)), out)
    log.info("wrote %s", out)


@app.command()
@reads_files
def update(
    model: decoding.ModelFile,
    files: decoding.Files,
    out: decoding.Out,
    reading: ReadOptions,
    unlabelled_rest: decoding.UnlabelledRest = False,
    overwrite: decoding.Overwrite = False,
    check: Annotated[
        bool, typer.Option("--check", help="Print as JSON how these trials fare without and with an update.")
    ] = False,
) -> None:
    """Update a model with a few more trials."""
    from bci_acquisition.files import read_recording
    from bci_decoding.model import load_model, save_model
    from bci_decoding.training import adaptation
    from bci_decoding.training.warm_up import check_update

    old = load_model(model)  # First, as in recentre.
    with reserved({"--out": out}, overwrite, files_of(files, reading)):
        recordings = [read_recording(file, reading) for file in files]
        save_model(new := adaptation.update(old, recordings, unlabelled_rest), out)
        found = check_update(old, new, recordings, unlabelled_rest) if check else None
    log.info("wrote %s", out)
    if found:
        print_json(found)
