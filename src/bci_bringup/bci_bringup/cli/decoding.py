"""What the commands that train, adapt and evaluate share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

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
    typer.Option("--option", metavar="NAME=VALUE", help="One of the decoder's own, such as window_s=0.3."),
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
    if path.exists() and any(file.exists() and path.samefile(file) for file in recordings):
        raise BciError(f"{path} is one of the recordings; choose another name")
    if path.exists() and path.stat().st_size and not overwrite:
        raise BciError(f"{path} exists; choose another name or pass --overwrite")
