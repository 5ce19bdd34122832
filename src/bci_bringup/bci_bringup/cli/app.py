"""Gathers the subcommands."""

import importlib
import pkgutil

import typer

from bci_bringup.cli import commands
from bci_bringup.cli.output import log_to_stderr
from bci_core.errors import BciError

app = typer.Typer(
    help="Turn EEG and EMG into robot motion.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in pkgutil.iter_modules(commands.__path__):
    app.add_typer(importlib.import_module(f"{commands.__name__}.{module.name}").app)


def run(arguments: list[str]) -> int | None:
    """The exit code."""
    log_to_stderr()
    try:
        return app(arguments or ["--help"], prog_name="bci", standalone_mode=False)
    except typer.Abort:
        return 130
    except typer.TyperException as error:
        command = getattr(getattr(error, "ctx", None), "command_path", "bci")
        raise BciError(f"{error.format_message()} See {command} --help") from None
