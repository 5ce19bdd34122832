"""`bci stop`, `bci rearm` and `bci gripper`: services of a running task."""

from enum import StrEnum
from typing import Annotated

import typer

from bci_bringup.ros_environment import require_ros
from bci_bringup.tasks.arguments import Arguments

Namespace = Annotated[str, typer.Option(help="The task's ROS namespace.")]

app = typer.Typer()


class GripperAction(StrEnum):
    initialise = "initialise"
    open = "open"
    close = "close"


@app.command()
def stop(namespace: Namespace = "") -> None:
    """Stop the running task until it is re-armed. This is no emergency stop."""
    _call("stop", namespace)


@app.command()
def rearm(namespace: Namespace = "") -> None:
    """Take a stopped task back to OFF."""
    _call("rearm", namespace)


@app.command()
def gripper(action: GripperAction, namespace: Namespace = "") -> None:
    """Move the gripper's fingers while control is OFF, to set a trial up. initialise opens them."""
    _call(f"gripper/{action}", namespace)


def _call(service: str, namespace: str) -> None:
    require_ros(outdated_will_do=service == "stop")  # a stop must not wait for a build
    from bci_bringup.nodes.trigger import trigger

    print(trigger(service, Arguments.parse({"namespace": namespace}, "options").ros_namespace))
