"""`bci evaluate`."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from bci_acquisition.files.options import ReadOptions
from bci_bringup.cli import decoding
from bci_bringup.cli.destinations import files_of, reserved
from bci_bringup.cli.output import AsJson, print_json
from bci_bringup.cli.reading import reads_files
from bci_bringup.cli.several import SeveralFiles
from bci_core.errors import BciError, escaped
from bci_core.outputs import write_file
from bci_decoding.decoders import DECODERS
from bci_decoding.settings import USUAL_TRAINING

if TYPE_CHECKING:
    from bci_decoding.evaluation.comparison import Comparison

app = typer.Typer()


@app.command(cls=SeveralFiles)
@reads_files
def evaluate(
    reading: ReadOptions,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="FILE...", help="Recordings with labelled trials.")
    ] = None,
    decoder: Annotated[
        str | None,
        typer.Option(
            "--decoder",
            metavar="NAME[,NAME]",
            help=f"Any of {', '.join(DECODERS)}. NAME:OPTION=VALUE gives one its own option.",
        ),
    ] = None,
    model: Annotated[
        Path | None, typer.Option("--model", metavar="MODEL", help="Score this model, and train none.")
    ] = None,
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
        Path | None, typer.Option("--report", metavar="OUT.html", help="Write an HTML report too.")
    ] = None,
    table: Annotated[
        Path | None, typer.Option("--csv", metavar="OUT.csv", help="Write the scores as a table too.")
    ] = None,
    windows: Annotated[
        str | None,
        typer.Option("--windows", metavar="SECONDS[,...]", help="Compare single windows of these lengths."),
    ] = None,
    people: Annotated[
        str | None,
        typer.Option(
            "--people",
            metavar="files|folders",
            help="Take each file or folder as one person, scored separately.",
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", min=1, help="With --people or --windows: processes; else one a core."),
    ] = None,
    false_per_min: decoding.Budget = USUAL_TRAINING.false_per_min,
    validity: decoding.Validity = USUAL_TRAINING.validity,
    unlabelled_rest: decoding.UnlabelledRest = False,
    option: decoding.Options = None,
    overwrite: decoding.Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Score decoders, or a saved model, on trials that they were not trained on."""
    from joblib import cpu_count

    from bci_decoding.evaluation.comparison import entrants_of

    settings = decoding.training_settings(false_per_min, validity, unlabelled_rest)
    files, test, windows_s = files or [], test or [], _lengths(windows)
    if model:
        budget = false_per_min != USUAL_TRAINING.false_per_min
        flags = {
            "decoder": decoder,
            "option": option,
            "windows": windows,
            "validity": validity,
            "false-per-min": budget,
        }
        if given := [flag for flag, value in flags.items() if value]:
            raise BciError(f"--model is scored as it was trained; leave out --{given[0]}")
        if bool(files) == bool(test):
            raise BciError("--model takes only recordings to be scored on; give them after --test")
    elif not (decoder and files):
        raise BciError("give recordings and --decoder NAME, or --model MODEL --test FILE...")
    entrants = entrants_of(decoder, decoding.decoder_options(option)) if decoder else []
    if jobs and not (windows_s or people):
        raise BciError("--jobs shares out people or window lengths; add --people or --windows")
    inputs = files_of([*files, *test, *([model] if model else [])], reading)
    jobs = jobs or cpu_count()
    with reserved({"--report": report, "--csv": table}, overwrite, inputs):
        if windows_s:
            from bci_acquisition.files import read_recording
            from bci_decoding.evaluation.comparison import compare
            from bci_decoding.evaluation.splits import splits_of

            training, held_out = (
                [read_recording(file, reading) for file in group] for group in (files, test)
            )
            splits = splits_of(training, held_out, people, unlabelled_rest)
            forms = _compared(compare(splits, entrants, windows_s, skip or 0.0, settings, jobs))
        else:
            from bci_decoding import api

            keywords = reading.model_dump() | settings.model_dump(exclude_defaults=True)
            keywords |= {"people": people, "jobs": jobs, "skip_s": skip}
            found = {
                e.name: api.evaluate(files, e.decoder, test, options=e.options, **keywords) for e in entrants
            }
            forms = _scored(found or {"": api.evaluate(files, test=test, model=model, **keywords)})
        if report:
            write_file(report, forms.page())
        if table:
            from bci_decoding.analyses.finding import write_csv

            write_csv(forms.rows, table)
    if as_json:
        print_json(forms.json)
    else:
        print(escaped(forms.text))


class _Forms(NamedTuple):
    text: str
    json: dict[str, Any]
    rows: list[dict[str, Any]]
    page: Callable[[], str]


def _compared(comparison: "Comparison") -> _Forms:
    from bci_decoding.evaluation.comparison_report import comparison_html, comparison_text
    from bci_decoding.evaluation.statistics import comparison_json

    rows = [
        {"decoder": name, "window_s": window_s, "person": split.person, "file": split.test.name}
        | asdict(score)
        for (name, window_s), scores in comparison.scores.items()
        for split, score in zip(comparison.splits, scores, strict=True)
    ]
    page = partial(comparison_html, comparison)
    return _Forms(comparison_text(comparison), comparison_json(comparison), rows, page)


def _scored(found: dict[str, Any]) -> _Forms:
    """`found` has an evaluation or a study's scores under each entrant's name."""
    from bci_decoding.evaluation.people import StudyScores
    from bci_decoding.evaluation.report import report_html

    results: list[Any] = []
    rows, sections = [], []
    for name, own in found.items():
        study = isinstance(own, StudyScores)
        each = {
            k: replace(e, decoder=name or e.decoder) for k, e in (own.people if study else {"": own}).items()
        }
        results.append(StudyScores(each) if study else each[""])
        rows += StudyScores(each).rows()[: None if study else 1]
        sections += [replace(e, decoder=f"{k}: {e.decoder}") if study else e for k, e in each.items()]
    told = [result.as_json() for result in results]
    everything = told[0] | {"decoders": {own["decoder"]: own for own in told}}
    return _Forms("\n\n".join(map(str, results)), everything, rows, partial(report_html, sections))


def _lengths(windows: str | None) -> list[float]:
    try:
        return [] if windows is None else [float(length) for length in windows.split(",")]
    except ValueError:
        raise BciError(
            f'write --windows "{windows}" as seconds with commas between, such as 0.5,1,2'
        ) from None
