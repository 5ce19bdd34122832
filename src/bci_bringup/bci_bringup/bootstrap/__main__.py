"""Prepares the checkout's environment where it is out of date, then becomes the bci command."""

import os
import sys
from pathlib import Path

from bci_bringup.bootstrap.steps import SetupError
from bci_bringup.bootstrap.workspace import Workspace

# The demo installs only what it needs.
_EXTRAS = {"test": ("test", "brainflow"), "exec": ("test",)}


def main(arguments: list[str]) -> None:
    extras = _EXTRAS.get(arguments[0], ()) if arguments else ()
    if any(argument.endswith("source:=brainflow") for argument in arguments):
        extras = (*extras, "brainflow")
    try:
        workspace = Workspace(Path(__file__).resolve().parents[4])
        environment = workspace.prepare(extras)
    except (SetupError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        print("Set-up was interrupted; the next start finishes it.", file=sys.stderr)
        sys.exit(130)
    python = str(workspace.python)
    os.execve(python, [python, "-P", "-m", "bci_bringup.cli.main", *arguments], environment)


if __name__ == "__main__":
    main(sys.argv[1:])
