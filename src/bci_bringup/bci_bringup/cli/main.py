"""Gathers the subcommands, and is the one place where a user's mistake becomes one line."""

import importlib
import os
import pkgutil
import sys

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


def main() -> None:
    log_to_stderr()
    try:
        sys.exit(app(sys.argv[1:] or ["--help"], prog_name="bci", standalone_mode=False))
    except typer.Abort:
        sys.exit(130)
    except typer.TyperException as error:
        command = getattr(getattr(error, "ctx", None), "command_path", "bci")
        print(f"error: {error.format_message()} See {command} --help", file=sys.stderr)
        sys.exit(2)
    except BciError as error:
        print(f"error: {' '.join(str(error).splitlines())}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        print(f"error: {place}{error.strerror or error}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
