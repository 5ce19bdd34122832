"""`bci analyze`: a subcommand for each entry of `ANALYSES`, and `runs`."""

import importlib
import inspect
import logging
import os
import re
from collections.abc import Callable
from itertools import count
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_origin

import typer
from pydantic.fields import FieldInfo

from bci_acquisition.files.options import ReadOptions
from bci_bringup.cli.decoding import Overwrite
from bci_bringup.cli.destinations import files_of, reserved
from bci_bringup.cli.output import AsJson, print_json
from bci_bringup.cli.reading import reads_files
from bci_bringup.cli.several import SeveralFiles
from bci_core.errors import BciError, escaped
from bci_decoding.analyses import ANALYSES, Analysis, log
from bci_decoding.participants import by_person

if TYPE_CHECKING:
    from bci_decoding.analyses.finding import Finding

app = typer.Typer()
analyze = typer.Typer(help="Analyse recordings or runs: each gives a figure and a table.")
app.add_typer(analyze, name="analyze")

_PICTURES = (".png", ".svg", ".pdf")
FigureFile = Annotated[
    Path | None,
    typer.Option("--figure", metavar="OUT.png", help="PNG, SVG or PDF; else a new PNG in this folder."),
]
NoFigure = Annotated[bool, typer.Option("--no-figure", help="Draw nothing.")]
TableFile = Annotated[Path | None, typer.Option("--csv", metavar="OUT.csv", help="Write the table too.")]
ValuesFile = Annotated[
    Path | None, typer.Option("--values", metavar="OUT.csv", help="Write the numbers behind the figure.")
]


def _command(name: str, analysis: Analysis) -> Callable[..., None]:
    def command(
        files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Recordings of one person.")],
        reading: ReadOptions,
        rest: Annotated[
            list[Path] | None,
            typer.Option(
                "--rest", metavar="FILE...", help="Recordings of rest alone, in place of its trials."
            ),
        ] = None,
        figure: FigureFile = None,
        no_figure: NoFigure = False,
        table: TableFile = None,
        values: ValuesFile = None,
        overwrite: Overwrite = False,
        as_json: AsJson = False,
        **flags: Any,
    ) -> None:
        given = {key: value for key, value in flags.items() if value is not None}
        try:
            settings = analysis.settings.parse(given, "")
        except BciError as error:
            key, _, problem = str(error).partition(": ")
            raise BciError(f"{_flag(key.partition('.')[0])}: {problem}") from None

        def find() -> "Finding":
            from bci_acquisition.files import read_recording
            from bci_decoding.analyses.study import study_of

            # A table of events is that of the trials' recording.
            plain = reading.model_copy(update={"events": "", "rename": ()})
            recordings = [read_recording(file, reading) for file in files]
            study = study_of(recordings, settings, [read_recording(file, plain) for file in rest or ()])
            module = importlib.import_module(f"bci_decoding.analyses.{analysis.module}")
            finding: Finding = module.analyse(study, settings)
            return finding

        picture = _picture(name, figure, no_figure)
        inputs = files_of([*files, *(rest or ())], reading)
        _present(find, inputs, picture, table, values, overwrite, as_json)

    first, *others = (p for p in inspect.signature(command).parameters.values() if p.name != "flags")
    own = [_parameter(*item) for item in analysis.settings.model_fields.items()]
    command.__dict__["__signature__"] = inspect.Signature(
        [first, *own, *(p.replace(kind=p.KEYWORD_ONLY) for p in others)]
    )
    return reads_files(command)


def _flag(key: str) -> str:
    return "--" + re.sub(r"_(s|hz)$", "", key).replace("_", "-")


def _parameter(key: str, field: FieldInfo) -> inspect.Parameter:
    """The flag takes text, which the settings check."""
    if field.annotation is bool:
        switch = Annotated[bool, typer.Option(_flag(key), help=field.description)]
        return inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=False, annotation=switch)
    several = get_origin(field.annotation) is tuple and Ellipsis in getattr(field.annotation, "__args__", ())
    usual = field.default if several else () if field.default is None else [field.default]
    shown = " ".join(",".join(map(str, one)) if isinstance(one, tuple) else str(one) for one in usual)
    metavar = "NAMES" if field.default == () else "A,B" if "tuple" in str(field.annotation) else "N"
    text = f"{field.description}{f' Default: {shown}.' if shown else ''}"
    annotation: Any = list[str] | None if several else str | None
    option = Annotated[annotation, typer.Option(_flag(key), metavar=metavar, help=text)]
    return inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option)


for _name, _analysis in ANALYSES.items():
    analyze.command(_name, cls=SeveralFiles, help=_analysis.help)(_command(_name, _analysis))


@analyze.command(cls=SeveralFiles)
def runs(
    bags: Annotated[list[Path], typer.Argument(metavar="BAG...", help="Recorded runs, or folders of them.")],
    against: Annotated[
        list[Path] | None,
        typer.Option("--against", metavar="FILE...", help="The bags of a second condition."),
    ] = None,
    names: Annotated[
        str | None,
        typer.Option(
            "--names", metavar="A,B", help="Names for the two conditions; by default their folders'."
        ),
    ] = None,
    people: Annotated[
        str | None,
        typer.Option(
            "--people", metavar="files|folders", help="Each bag, or each folder of bags, is one person."
        ),
    ] = None,
    figure: FigureFile = None,
    no_figure: NoFigure = False,
    table: TableFile = None,
    values: ValuesFile = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Completion times, and the permutation test between two conditions."""
    from bci_acquisition.bags.runs import bags_in, read_run
    from bci_decoding.analyses import run_statistics

    groups = [[bag for path in group for bag in bags_in(path)] for group in (bags, against) if group]
    every = [bag.resolve() for group in groups for bag in group]
    if twice := [bag for bag in every if every.count(bag) > 1]:
        raise BciError(f"{twice[0]} is given twice; a run counts once")
    ways = dict(zip(_way_names(names, groups), groups, strict=True))
    grouped = [by_person(group, people, Path) for group in groups] if people else []
    whose = {str(bag): person for group in grouped for person, own in group.items() for bag in own}
    picture = _picture("runs", figure, no_figure)

    def find() -> "Finding":
        return run_statistics.analyse({way: list(map(read_run, own)) for way, own in ways.items()}, whose)

    _present(find, files_of(every), picture, table, values, overwrite, as_json)


def _way_names(given: str | None, groups: list[list[Path]]) -> list[str]:
    if given is None:
        names = [Path(os.path.commonpath([bag.resolve().parent for bag in own])).name for own in groups]
        if len(set(names)) < len(groups):
            # A folder for each way within each person's
            names = [
                min(inner) if len(inner := {bag.resolve().parent.name for bag in own}) == 1 else ""
                for own in groups
            ]
        return names if len(set(names) - {""}) == len(groups) else ["first", "second"][: len(groups)]
    names = [name.strip() for name in given.split(",")]
    if not len(names) == len(set(names) - {""}) == len(groups):
        raise BciError("--names takes a different name for each way of control, with a comma between")
    return names


def _picture(name: str, figure: Path | None, no_figure: bool) -> Path | None:
    if figure and no_figure:
        raise BciError("give --figure or --no-figure, not both")
    if figure and figure.suffix.lower() not in _PICTURES:
        raise BciError(f"{figure}: end the figure's name in {', '.join(_PICTURES)}")
    names = (Path(f"{name}-{number}.png" if number > 1 else f"{name}.png") for number in count(1))
    return None if no_figure else figure or next(path for path in names if not os.path.lexists(path))


def _present(
    find: Callable[[], "Finding"],
    inputs: list[Path],
    picture: Path | None,
    table: Path | None,
    values: Path | None,
    overwrite: bool,
    as_json: bool,
) -> None:
    import matplotlib

    from bci_decoding.analyses.finding import write_csv

    matplotlib.use("agg")
    said = BufferingHandler(10_000)
    said.addFilter(lambda record: not record.getMessage().startswith("    "))  # which is progress
    logging.getLogger("bci").addHandler(said)
    with reserved({"--figure": picture, "--csv": table, "--values": values}, overwrite, inputs):
        finding = find()
        if picture:
            finding.save_figure(picture)
        if table:
            write_csv(finding.table, table)
        if values:
            write_csv(finding.values(), values)
    if as_json:
        notes = list(dict.fromkeys(record.getMessage().strip() for record in said.buffer))
        print_json(finding.as_json() | {"figure": picture and str(picture), "notes": notes})
    else:
        print(escaped(finding.as_text()), flush=True)
    if written := [str(path) for path in (picture, table, values) if path]:
        log.info(f"wrote {', '.join(written)}")
