"""What the commands that train, adapt and evaluate share."""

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
    typer.Option("--option", metavar="NAME=VALUE", help="An option of the decoder, such as window_s=0.3."),
]


def training_settings(false_per_min: float, validity: str | None, unlabelled_rest: bool) -> TrainingSettings:
    given = {"false_per_min": false_per_min, "validity": validity, "unlabelled_rest": unlabelled_rest}
    return TrainingSettings.parse(given, "options")


def decoder_options(pairs: list[str] | None) -> dict[str, str]:
    if bad := [pair for pair in pairs or () if "=" not in pair]:
        raise BciError(f'write --option "{bad[0]}" as NAME=VALUE')
    return dict(pair.split("=", 1) for pair in pairs or ())
