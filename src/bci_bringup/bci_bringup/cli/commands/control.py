"""`bci stop`, `bci rearm` and `bci gripper`: services of a running task."""

from enum import StrEnum
from typing import Annotated

import typer

from bci_bringup.cli.services import call

Namespace = Annotated[str, typer.Option(help="The task's ROS namespace.")]
Peer = Annotated[str, typer.Option(help="The robot's host, if that is another machine.")]

app = typer.Typer()


class GripperAction(StrEnum):
    initialise = "initialise"
    open = "open"
    close = "close"


@app.command()
def stop(namespace: Namespace = "", peer: Peer = "") -> None:
    """Stop every running task, or that in --namespace, until it is re-armed. Not an emergency stop."""
    call("stop", namespace, peer)


@app.command()
def rearm(namespace: Namespace = "", peer: Peer = "") -> None:
    """Take a stopped task back to OFF."""
    call("rearm", namespace, peer)


@app.command()
def gripper(action: GripperAction, namespace: Namespace = "", peer: Peer = "") -> None:
    """Move the gripper's fingers while control is OFF, to set a trial up. initialise opens them."""
    call(f"gripper/{action}", namespace, peer)
