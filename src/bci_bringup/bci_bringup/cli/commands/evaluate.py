"""`bci evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

from bci_acquisition.files.options import ReadOptions
from bci_bringup.cli import decoding
from bci_bringup.cli.output import AsJson, print_json
from bci_bringup.cli.reading import reads_files
from bci_bringup.cli.several import SeveralFiles
from bci_decoding.decoders import DECODERS, share_options
from bci_decoding.settings import USUAL_TRAINING

app = typer.Typer()


@app.command(cls=SeveralFiles)
@reads_files
def evaluate(
    files: decoding.Files,
    decoder: Annotated[
        str, typer.Option("--decoder", metavar="NAME[,NAME]", help=f"Of {', '.join(DECODERS)}.")
    ],
    reading: ReadOptions,
    test: Annotated[
        list[Path] | None,
        typer.Option(
            "--test", metavar="FILE...", help="Recordings to score on, instead of cross-validating."
        ),
    ] = None,
    skip: Annotated[
        float | None, typer.Option("--skip", metavar="SECONDS", help="Leave each trial's start unscored.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option("--report", metavar="OUT.html", help="Write a page too.")
    ] = None,
    false_per_min: decoding.Budget = USUAL_TRAINING.false_per_min,
    validity: decoding.Validity = USUAL_TRAINING.validity,
    unlabelled_rest: decoding.UnlabelledRest = False,
    option: decoding.Options = None,
    overwrite: decoding.Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Score decoders on trials that they were not trained on."""
    from bci_acquisition.files import read_recording
    from bci_decoding import evaluation
    from bci_decoding.report import report_html
    from bci_decoding.wording import as_text, comparison_rows, evaluation_rows

    settings = decoding.training_settings(false_per_min, validity, unlabelled_rest)
    options = share_options([name.strip() for name in decoder.split(",")], decoding.decoder_options(option))
    if report:
        decoding.check_output(report, overwrite, [*files, *(test or ())])
    training, held_out = ([read_recording(file, reading) for file in group] for group in (files, test or ()))
    found = [
        evaluation.evaluate(training, name, held_out, settings, own, skip) for name, own in options.items()
    ]
    if report:
        report.write_text(report_html(found), encoding="utf-8", errors="replace")
    if as_json:
        results = {one.decoder: one.as_json() for one in found}
        print_json(results[found[0].decoder] | {"decoders": results})
    else:
        print("\n\n".join(as_text(evaluation_rows(one) + comparison_rows(one)) for one in found))
