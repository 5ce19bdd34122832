"""The options of every command that reads a recording."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from bci_acquisition.files.options import ReadOptions

_FLAGS: dict[str, tuple[Any, str]] = {
    "rename": (list[str], "OLD=NEW"),
    "marker_duration": (float, "SECONDS"),
    "markers": (str, "NAME"),
    "events": (str, "TABLE"),
    "rate": (float, "HZ"),
    "unit": (str, "UNIT"),
    "channels": (list[str], "NAMES"),
    "emg": (list[str], "NAMES"),
    "streams": (list[str], "NAMES"),
}


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Offer the fields of `ReadOptions` as flags, and pass them to `command` as its parameter `reading`.

    @app.command()
    @reads_files
    def info(file: Path, reading: ReadOptions, as_json: AsJson = False) -> None:
        recording = read_recording(file, reading)
    """

    @functools.wraps(command)
    def with_flags(**arguments: Any) -> None:
        flags = {name: arguments.pop(f"reading_{name}") for name in _FLAGS}
        given = {name: value for name, value in flags.items() if value is not None}
        command(**arguments, reading=ReadOptions.parse(given, "options"))

    own = [p for p in inspect.signature(command, eval_str=True).parameters.values() if p.name != "reading"]
    parameters = [*own, *map(_parameter, _FLAGS)]
    with_flags.__dict__["__signature__"] = inspect.Signature(parameters)
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags


def _parameter(name: str) -> inspect.Parameter:
    value_type, metavar = _FLAGS[name]
    flag = typer.Option(
        f"--{name.replace('_', '-')}", metavar=metavar, help=ReadOptions.model_fields[name].description
    )
    return inspect.Parameter(
        f"reading_{name}",
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[value_type | None, flag],
    )
