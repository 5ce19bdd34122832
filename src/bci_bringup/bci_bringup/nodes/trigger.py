"""Calls a Trigger service of a running task, for machines that have no `ros2 service`."""

import os

import rclpy
from std_srvs.srv import Trigger

from bci_core.errors import BciError
from bci_core.network import keep_dds_local

_PATIENCE_S = 5.0


def trigger(service: str, namespace: str) -> str:
    """The service's answer."""
    keep_dds_local()
    rclpy.init(args=[])
    try:
        node = rclpy.create_node(f"bci_{os.getpid()}", namespace=namespace)
        client = node.create_client(Trigger, service)
        domain = os.environ.get("ROS_DOMAIN_ID") or "0"
        if not client.wait_for_service(_PATIENCE_S):
            raise BciError(f"no task offers {node.resolve_service_name(service)} in ROS domain {domain}")
        answer = client.call_async(Trigger.Request())
        rclpy.spin_until_future_complete(node, answer, timeout_sec=_PATIENCE_S)
        if not answer.done():
            raise BciError(f"{node.resolve_service_name(service)} did not answer")
        if not answer.result().success:
            raise BciError(answer.result().message)
        return str(answer.result().message)
    finally:
        rclpy.try_shutdown()
