"""`bci stop`, `bci rearm` and `bci gripper`: services of a running task."""

import os
from enum import StrEnum
from typing import Annotated

import typer

from bci_bringup.ros_environment import require_ros
from bci_bringup.tasks.arguments import Arguments
from bci_core.network import with_peer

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
    _call("stop", namespace, peer)


@app.command()
def rearm(namespace: Namespace = "", peer: Peer = "") -> None:
    """Take a stopped task back to OFF."""
    _call("rearm", namespace, peer)


@app.command()
def gripper(action: GripperAction, namespace: Namespace = "", peer: Peer = "") -> None:
    """Move the gripper's fingers while control is OFF, to set a trial up. initialise opens them."""
    _call(f"gripper/{action}", namespace, peer)


def _call(service: str, namespace: str, peer: str) -> None:
    require_ros(outdated_will_do=service == "stop")  # a stop must not wait for a build
    from bci_bringup.nodes.trigger import stop_all, trigger, trigger_the_task

    if peer:
        os.environ.update(with_peer(peer))
    if service == "stop" and not namespace:
        for answer in stop_all():
            print(answer)
    elif service == "rearm" and not namespace:
        print(trigger_the_task(service))
    else:  # fingers move only where the user has said
        print(trigger(service, Arguments.parse({"namespace": namespace}, "options").ros_namespace))
