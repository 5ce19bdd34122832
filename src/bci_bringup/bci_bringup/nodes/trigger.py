"""Calls a Trigger service of a running task, for machines that have no `ros2 service`."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.node import Node
from std_srvs.srv import Trigger

from bci_core.errors import BciError
from bci_core.network import keep_dds_local

_PATIENCE_S = 5.0
# After one task has been found, how long others are given to answer DDS's discovery.
_OTHERS_S = 0.7
# Other programs offer a `stop` too, but not all of these.
_OF_A_TASK = ("stop", "rearm", "manual/off")


def trigger(service: str, namespace: str) -> str:
    """The service's answer."""
    with _caller() as node:
        client = node.create_client(Trigger, f"{namespace.rstrip('/')}/{service}")
        if not client.wait_for_service(_PATIENCE_S):
            elsewhere = sorted(_namespaces(node) - {namespace})
            hint = f"; try --namespace {' or '.join(elsewhere)}" if elsewhere else ""
            raise BciError(_absent(client.srv_name) + hint)
        return _answer(node, client, client.call_async(Trigger.Request()))


def stop_all() -> Iterator[str]:
    """Stops every task in any namespace, each as soon as it is found. Gives the answers."""
    with _caller() as node:
        asked = [
            (space, client, client.call_async(Trigger.Request())) for space, client in _tasks(node, "stop")
        ]
        failures = []
        for namespace, client, future in asked:
            try:
                yield _answer(node, client, future) + (f" (in {namespace})" if namespace != "/" else "")
            except BciError as error:
                failures.append(str(error))
        if failures:
            raise BciError("; ".join(failures))


def trigger_the_task(service: str) -> str:
    """Of the task without a namespace, or else of the only one that there is."""
    with _caller() as node:
        found = {}
        for namespace, client in _tasks(node, service):
            found[namespace] = client
            if namespace == "/":
                break
        if "/" not in found and len(found) > 1:
            raise BciError(f"several tasks are running; choose with --namespace {' or '.join(sorted(found))}")
        return _answer(node, client, client.call_async(Trigger.Request()))


@contextmanager
def _caller() -> Iterator[Node]:
    keep_dds_local()
    # With no log file, a stop also works on a full disk, or without a home folder.
    rclpy.init(args=["--ros-args", "--disable-external-lib-logs"])
    try:
        yield rclpy.create_node(f"bci_{os.getpid()}", enable_rosout=False, start_parameter_services=False)
    finally:
        rclpy.try_shutdown()


def _tasks(node: Node, service: str) -> Iterator[tuple[str, Any]]:
    """Each one's namespace, and a client that is ready. There is at least one."""
    clients: dict[str, Any] = {}
    found: set[str] = set()
    deadline = time.monotonic() + _PATIENCE_S
    while time.monotonic() < deadline:
        for namespace in _namespaces(node) - found:
            if namespace not in clients:
                clients[namespace] = node.create_client(Trigger, f"{namespace.rstrip('/')}/{service}")
            if clients[namespace].service_is_ready():
                found.add(namespace)
                yield namespace, clients[namespace]
                deadline = time.monotonic() + _OTHERS_S
        time.sleep(0.02 if found else 0.005)
    if not found:
        raise BciError(_absent(f"/{service}"))


def _namespaces(node: Node) -> set[str]:
    names = {name for name, types in node.get_service_names_and_types() if "std_srvs/srv/Trigger" in types}
    prefixes = {name.removesuffix("/rearm") for name in names if name.endswith("/rearm")}
    return {prefix or "/" for prefix in prefixes if all(f"{prefix}/{one}" in names for one in _OF_A_TASK)}


def _absent(service: str) -> str:
    return f"no task offers {service} in ROS domain {os.environ.get('ROS_DOMAIN_ID') or '0'}"


def _answer(node: Node, client: Any, future: Any) -> str:
    rclpy.spin_until_future_complete(node, future, timeout_sec=_PATIENCE_S)
    if not future.done():
        raise BciError(f"{client.srv_name} did not answer")
    if not future.result().success:
        raise BciError(future.result().message)
    return str(future.result().message)
