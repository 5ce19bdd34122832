"""Saves the URDF that a robot_state_publisher has published: python -m … TOPIC FILE."""

import sys
import time
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from bci_core.errors import BciError
from bci_core.network import keep_dds_local

WAIT_S = 10.0


def save_description(node: Node, topic: str, path: Path) -> None:
    """Call before the node has timers or other subscriptions, since it spins the node."""
    heard: list[String] = []
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    subscription = node.create_subscription(String, topic, heard.append, latched)
    deadline, name = time.monotonic() + WAIT_S, subscription.topic_name
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    while not heard and time.monotonic() < deadline:
        executor.spin_once(timeout_sec=0.1)
    executor.remove_node(node)
    executor.shutdown()
    node.destroy_subscription(subscription)
    if not heard:
        others = [one for one, _ in node.get_topic_names_and_types() if one.endswith("/robot_description")]
        hint = ", ".join(one for one in others if one != name and node.count_publishers(one))
        raise BciError(
            f"no description came on {name} within {WAIT_S:g} s; "
            + (f"set arm.description to {hint}" if hint else "start the robot's driver, or give a file")
        )
    path.write_text(heard[0].data, encoding="utf-8")


def main() -> None:
    keep_dds_local()
    rclpy.init(args=[])
    try:
        save_description(Node("bci_description_reader"), sys.argv[1], Path(sys.argv[2]))
    except BciError as error:
        sys.exit(str(error))
    finally:
        rclpy.try_shutdown()


if __name__ == "__main__":
    main()
