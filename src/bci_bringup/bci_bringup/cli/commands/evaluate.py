"""`bci evaluate`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from bci_acquisition.files.options import ReadOptions
from bci_bringup.cli import decoding
from bci_bringup.cli.output import AsJson, print_json
from bci_bringup.cli.reading import reads_files
from bci_bringup.cli.several import SeveralFiles
from bci_core.errors import BciError
from bci_decoding.decoders import DECODERS
from bci_decoding.settings import USUAL_TRAINING

app = typer.Typer()


@app.command(cls=SeveralFiles)
@reads_files
def evaluate(
    files: decoding.Files,
    decoder: Annotated[
        str,
        typer.Option(
            "--decoder",
            metavar="NAME[,NAME]",
            help=f"Of {', '.join(DECODERS)}. NAME:OPTION=VALUE gives one its own option.",
        ),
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
    windows: Annotated[
        str | None,
        typer.Option("--windows", metavar="SECONDS[,...]", help="Compare single windows of these lengths."),
    ] = None,
    people: Annotated[
        str | None,
        typer.Option(
            "--people", metavar="files|folders", help="With --windows: each of these is one person."
        ),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option("--jobs", min=1, help="With --windows: processes; else one a core.")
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
    from bci_decoding.evaluation.comparison import entrants_of

    settings = decoding.training_settings(false_per_min, validity, unlabelled_rest)
    entrants = entrants_of(decoder, decoding.decoder_options(option))
    windows_s = _lengths(windows)
    if not windows_s and (people or jobs):
        raise BciError("--people and --jobs belong to a comparison; add --windows, such as --windows 1,2")
    if report:
        decoding.check_output(report, overwrite, [*files, *(test or ())])
    training, held_out = ([read_recording(file, reading) for file in group] for group in (files, test or ()))
    if windows_s:
        from joblib import cpu_count

        from bci_decoding.evaluation import comparison_report, splits, statistics
        from bci_decoding.evaluation.comparison import compare

        held = splits.splits_of(training, held_out, people, unlabelled_rest)
        compared = compare(held, entrants, windows_s, skip or 0.0, settings, jobs or cpu_count())
        page = partial(comparison_report.comparison_html, compared)
        text, results = comparison_report.comparison_text(compared), statistics.comparison_json(compared)
    else:
        from bci_decoding.evaluation import held_out as evaluation
        from bci_decoding.evaluation.report import report_html
        from bci_decoding.evaluation.text import as_text, comparison_rows, evaluation_rows

        found = [
            replace(
                evaluation.evaluate(training, e.decoder, held_out, settings, e.options, skip), decoder=e.name
            )
            for e in entrants
        ]
        page, each = partial(report_html, found), {one.decoder: one.as_json() for one in found}
        text = "\n\n".join(as_text(evaluation_rows(one) + comparison_rows(one)) for one in found)
        results = each[entrants[0].name] | {"decoders": each}
    if report:
        report.write_text(page(), encoding="utf-8", errors="replace")
    if as_json:
        print_json(results)
    else:
        print(text)


def _lengths(windows: str | None) -> list[float]:
    try:
        return [] if windows is None else [float(length) for length in windows.split(",")]
    except ValueError:
        raise BciError(
            f'write --windows "{windows}" as seconds with commas between, such as 0.5,1,2'
        ) from None
