"""Four nodes that only hand on: the same inlet, topics, message types, executor and priority as ours.

`python -m benchmarks._relay ROLE STREAM TRAJECTORY_TOPIC --ros-args ...`
"""

import sys
import threading
import time
from array import array
from typing import Any

import pylsl
import rclpy
from bci_interfaces.msg import Command, Intent, Signal
from rclpy.signals import SignalHandlerOptions
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from bci_core.network import keep_lsl_local
from bci_core.nodes import topics
from bci_core.nodes.spinning import QuickExecutor
from bci_core.priority import raise_priority
from robot_bridges.nodes.joint_topics import joint_trajectory

_RATE, _HOP = 1000, 50


def _acquire(stream: str, publish: Any) -> None:
    keep_lsl_local()
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", stream)[0], as_numpy=True)
    offset, index = time.time() - time.monotonic(), 0
    while True:
        values, stamps = inlet.pull_chunk(0.05, min_samples=1)
        if len(stamps):
            header, microvolts = topics.header(stamps[0] + offset), array("f", values.tobytes())
            publish(Signal(header=header, index=index, channel_count=values.shape[1], microvolts=microvolts))
            index += len(stamps)


def main(role: str, stream: str, trajectory_topic: str) -> None:
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node(role)
    chain: list[topics.Topic[Any]] = [topics.SIGNAL, topics.INTENT, topics.COMMAND]
    chain.append(joint_trajectory(trajectory_topic))
    place = ("acquisition", "decoder", "state_machine", "arm_bridge").index(role)
    publish = node.create_publisher(chain[place].message_type, chain[place].name, chain[place].qos).publish

    def decode(signal: Any) -> None:
        end = (signal.index + len(signal.microvolts) // signal.channel_count) // _HOP * _HOP
        if end > signal.index:
            stamp = topics.to_seconds(signal.header.stamp) + (end - signal.index) / _RATE
            publish(Intent(header=topics.header(stamp)))

    relays = (
        decode,
        lambda intent: publish(Command(header=intent.header)),
        lambda command: publish(JointTrajectory(header=command.header, points=[JointTrajectoryPoint()])),
    )
    if place:
        before = chain[place - 1]
        node.create_subscription(before.message_type, before.name, relays[place - 1], before.qos)
    else:
        threading.Thread(target=_acquire, args=(stream, publish), daemon=True).start()
    executor = QuickExecutor()
    executor.add_node(node)
    raise_priority()
    while True:
        executor.spin_once(timeout_sec=0.05)


if __name__ == "__main__":
    main(*sys.argv[1:4])
