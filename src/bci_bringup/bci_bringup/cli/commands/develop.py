"""`bci test` and `bci exec`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from bci_bringup.bootstrap.steps import prepend
from bci_bringup.checkout import checkout
from bci_bringup.ros_environment import require_ros
from bci_bringup.tasks.node_spec import ENVIRONMENT
from bci_core.errors import BciError

PASS_THROUGH = {"ignore_unknown_options": True, "allow_interspersed_args": False}
# Much of the suite runs in real time, and more workers would starve it.
_WHOLE_SUITE = ("--numprocesses=2", "--dist=loadgroup", "--no-loadscope-reorder", "--durations=40")

app = typer.Typer()


@app.command(context_settings=PASS_THROUGH)
def test(arguments: Annotated[list[str] | None, typer.Argument(help="Passed to pytest.")] = None) -> None:
    """Run the tests, or with --quick those that take under two minutes together."""
    if not arguments or arguments == ["--quick"]:
        arguments = [*(arguments or ()), *_WHOLE_SUITE]
    os.chdir(checkout())
    # A ROS installation brings pytest plugins of its own, written for another pytest.
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    pytest = [sys.executable, "-m", "pytest", "-p", "timeout", "-p", "xdist.plugin"]
    os.execve(sys.executable, [*pytest, *arguments], ENVIRONMENT | os.environ)


@app.command("exec", context_settings=PASS_THROUGH)
def execute(command: Annotated[list[str], typer.Argument(help="The command and its arguments.")]) -> None:
    """Run a command in the prepared environment."""
    require_ros()
    # So that `python` is this one, though its environment be not activated.
    prepend(environment := dict(os.environ), "PATH", Path(sys.executable).parent)
    try:
        os.execvpe(command[0], command, environment)
    except OSError as error:
        raise BciError(f"cannot run {command[0]}: {error.strerror}") from None
