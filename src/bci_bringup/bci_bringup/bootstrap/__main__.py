"""Prepares the checkout's environment where it is out of date, then becomes the bci command."""

import os
import re
import sys
from pathlib import Path

from bci_bringup.bootstrap.steps import SetupError
from bci_bringup.bootstrap.workspace import Workspace

_TEST_TOOLS = {"lint-imports", "mypy", "playwright", "py.test", "pytest", "ruff"}


def extras_for(arguments: list[str]) -> tuple[str, ...]:
    """What a command is known to need. Other extras come through `./bci --install EXTRA`, on first use."""
    command, *words = arguments or [""]
    if command == "test":
        return ("test",) if "--quick" in words else ("test", "brainflow", "torch")
    # A tool may also follow `python -m`, or stand in a line for a shell.
    return (
        ("test",) if command == "exec" and _TEST_TOOLS & set(re.split(r"[\s;&|()]", " ".join(words))) else ()
    )


def main(arguments: list[str]) -> None:
    """A first `--no-build` lets `--install`, or `exec` of a program that needs no ROS, go ahead of colcon."""
    build = arguments[:2] not in (["--no-build", "--install"], ["--no-build", "exec"])
    arguments = arguments if build else arguments[1:]
    only_install = arguments[:1] == ["--install"]
    extras = arguments[1:] if only_install else extras_for(arguments)
    try:
        workspace = Workspace(Path(__file__).resolve().parents[4])
        # A stop must not wait for an update.
        if not (arguments[:1] == ["stop"] and workspace.usable):
            workspace.prepare(extras, build)
        environment = workspace.environment()
        if not (build or only_install) and arguments[1:]:
            os.execvpe(arguments[1], arguments[1:], environment)
    except (SetupError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        print("Set-up was interrupted; the next start finishes it.", file=sys.stderr)
        sys.exit(130)
    if only_install:
        return
    python = str(workspace.python)
    os.execve(python, [python, "-P", "-m", "bci_bringup.cli.main", *arguments], environment)


if __name__ == "__main__":
    main(sys.argv[1:])
