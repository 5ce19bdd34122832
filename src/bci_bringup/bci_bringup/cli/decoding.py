"""What the commands that train, adapt and evaluate share."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from bci_acquisition.files.options import ReadOptions
from bci_core.errors import BciError
from bci_decoding.settings import TrainingSettings


def _setting(name: str, metavar: str | None = None) -> Any:
    description = TrainingSettings.model_fields[name].description
    return typer.Option(f"--{name.replace('_', '-')}", metavar=metavar, help=description)


Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Recordings with labelled trials.")]
ModelFile = Annotated[Path, typer.Argument(metavar="MODEL", help="A file that bci train wrote.")]
Out = Annotated[Path, typer.Option("--out", metavar="MODEL", help="The model file to write.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the file to write, if it exists.")]
Budget = Annotated[float, _setting("false_per_min", "N")]
Validity = Annotated[str | None, _setting("validity", "RULE")]
UnlabelledRest = Annotated[bool, _setting("unlabelled_rest")]
Options = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="NAME=VALUE", help="An option of the decoder, such as window_s=0.3."),
]


def training_settings(false_per_min: float, validity: str | None, unlabelled_rest: bool) -> TrainingSettings:
    given = {"false_per_min": false_per_min, "validity": validity, "unlabelled_rest": unlabelled_rest}
    return TrainingSettings.parse(given, "options")


def decoder_options(pairs: list[str] | None) -> dict[str, str]:
    if bad := [pair for pair in pairs or () if "=" not in pair]:
        raise BciError(f'write --option "{bad[0]}" as NAME=VALUE')
    return dict(pair.split("=", 1) for pair in pairs or ())


def check_output(path: Path, overwrite: bool, recordings: Sequence[Path]) -> None:
    """Refuses before the work is done, not after it."""
    if path.exists() and not path.is_file():
        raise BciError(f"{path} is a folder or a device; name a file to write")
    if not path.parent.is_dir():
        raise BciError(f"cannot write {path}: there is no folder {path.parent}")
    parts = (part for file in recordings for part in _parts(file))
    if path.exists() and any(part.exists() and path.samefile(part) for part in parts):
        raise BciError(f"{path} is one of the recordings, or another input; choose another name")
    if path.exists() and path.stat().st_size and not overwrite:
        raise BciError(f"{path} exists; choose another name or pass --overwrite")


def check_outputs(outputs: Mapping[str, Path | None], overwrite: bool, inputs: Sequence[Path]) -> None:
    """`outputs` are by flag."""
    paths = [path for path in outputs.values() if path]
    if len({path.resolve() for path in paths}) < len(paths):
        *others, last = outputs
        raise BciError(f"{', '.join(others)} and {last} each need a file of their own")
    for path in paths:
        check_output(path, overwrite, inputs)


def with_events(files: Sequence[Path], reading: ReadOptions) -> list[Path]:
    """The recordings, and the table that --events names."""
    return [*files, *([Path(reading.events).expanduser()] if reading.events else [])]


def _parts(file: Path) -> list[Path]:
    """A recording may be several files: those of a bag or of BrainVision, and a table of events."""
    from bci_acquisition.files import READERS
    from bci_acquisition.files.events import table_beside

    parts = [file, table_beside(file) or file]
    if file.is_dir() or file.name.lower().endswith(READERS["bag"]):
        folder = file if file.is_dir() else file.parent
        parts += [part for part in folder.glob("*") if part.name.lower().endswith(READERS["bag"])]
        parts += folder.glob("attachments/*")
    elif file.suffix.lower() in READERS["brainvision"]:
        parts += [file.with_suffix(suffix) for suffix in READERS["brainvision"]]
    return parts
