"""The call that the robot's host sends to the person's, and its answer."""

from dataclasses import replace

from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import TimeReference

from bci_core.nodes.topics import Topic, header, to_seconds, to_time
from bci_intent_fsm.hosts import Echo

HOST_CALL = Topic[Echo](
    "host_call",
    TimeReference,
    QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT),
    lambda echo: TimeReference(header=header(echo.asked), time_ref=to_time(echo.answered), source=echo.run),
    lambda message: Echo(to_seconds(message.header.stamp), to_seconds(message.time_ref), message.source),
)
HOST_ECHO = replace(HOST_CALL, name="host_echo")
