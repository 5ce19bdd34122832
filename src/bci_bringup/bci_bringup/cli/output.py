"""Standard output holds a command's result and nothing else."""

import json
import logging
from typing import Annotated, Any

import typer

from bci_core.errors import escaped

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False), flush=True)


class _Plain(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return ("warning: " if record.levelno >= logging.WARNING else "") + escaped(record.getMessage())


def log_to_stderr() -> None:
    """Show the progress and warnings of the "bci" loggers."""
    logger = logging.getLogger("bci")
    handler = logging.StreamHandler()
    handler.setFormatter(_Plain())
    logger.handlers = [handler]
    logger.setLevel(logging.INFO)
