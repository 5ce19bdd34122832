"""The lens that a camera's driver publishes."""

import time

import rclpy
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo

from bci_core.errors import BciError
from bci_core.network import keep_dds_local
from bci_core.settings import Settings, TopicName
from bci_vision.lens import Lens, lens_in

WAIT_S = 10.0


class _Given(Settings):
    topic: TopicName


def published_lens(topic: str) -> Lens:
    """For a program that runs no node."""
    _Given.parse({"topic": topic}, "--camera-info")
    keep_dds_local()
    rclpy.init(args=[], context=(context := Context()))
    try:
        node, heard = rclpy.create_node("bci_lens_reader", context=context), list[CameraInfo]()
        node.create_subscription(CameraInfo, topic, heard.append, qos_profile_sensor_data)
        (executor := SingleThreadedExecutor(context=context)).add_node(node)
        deadline = time.monotonic() + WAIT_S
        while not heard and time.monotonic() < deadline:
            executor.spin_once(timeout_sec=0.1)
        executor.shutdown()
        node.destroy_node()
    finally:
        context.try_shutdown()
    if not heard:
        raise BciError(f"{topic} is no file, and no CameraInfo came on that topic within {WAIT_S:g} s")
    return lens_in({name: getattr(heard[0], name) for name in CameraInfo.get_fields_and_field_types()}, topic)
