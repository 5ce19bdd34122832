"""Calling a running task's services. The robot moves on while a stop loads, so this imports only ROS."""

import argparse
import os
from importlib.util import find_spec
from typing import NoReturn

from bci_core.errors import BciError, escaped
from bci_core.network import ros_namespace, with_peer
from bci_core.stop_socket import ask_to_stop


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise BciError(f"{message}. See bci stop --help")


def stop(arguments: list[str]) -> None:
    """`bci stop`, without the other commands and their libraries."""
    parser = _Parser(add_help=False)
    for flag in ("--namespace", "--peer"):
        parser.add_argument(flag, default="")
    call("stop", **vars(parser.parse_args(arguments)))


def call(service: str, namespace: str, peer: str) -> None:
    try:
        within = ros_namespace(namespace)
    except ValueError as error:
        raise BciError(f"options: namespace: {error}") from None
    if service == "stop" and (domain := os.environ.get("ROS_DOMAIN_ID") or "0").isdecimal():
        ask_to_stop(int(domain), namespace and within)
    # A stop needs none of the suite's messages, so the ROS wheels will do as they are.
    if service != "stop" or os.environ.get("ROS_DISTRO") or not find_spec("rclpy"):
        from bci_bringup.ros_environment import require_ros

        require_ros(outdated_will_do=service == "stop")
    from bci_bringup.nodes.trigger import stop_all, trigger, trigger_the_task

    if peer:
        os.environ.update(with_peer(peer))
    if service == "stop" and not namespace:
        for answer in stop_all():
            print(escaped(answer))
    elif service == "rearm" and not namespace:
        print(escaped(trigger_the_task(service)))
    else:  # fingers move only where the user has said
        print(escaped(trigger(service, within)))
