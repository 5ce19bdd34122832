"""The youBot's inputs, in either interface, as positions by joint name."""

from typing import Any

from brics_actuator.msg import JointPositions, JointValue
from rclpy.qos import QoSProfile
from std_msgs.msg import Bool

from bci_core.nodes.topics import Topic
from robot_bridges.joints import one_point
from robot_bridges.nodes.joint_topics import joint_trajectory
from robot_bridges.youbot.ramp import REACH_S
from robot_bridges.youbot.settings import Driver

Positions = dict[str, float]


def torch_input(name: str) -> Topic[bool]:
    return Topic(name, Bool, QoSProfile(depth=1), lambda on: Bool(data=bool(on)), lambda m: m.data)


def arm_input(driver: Driver) -> Topic[Positions]:
    return _input(driver, driver.arm_controller, "rad", REACH_S)


def finger_input(driver: Driver, stroke_s: float = 1.0) -> Topic[Positions]:
    return _input(driver, driver.gripper_controller, "m", stroke_s)


def _input(driver: Driver, controller: str, unit: str, seconds: float) -> Topic[Positions]:
    if driver.interface == "youbot":
        return Topic(
            f"{controller}/position_command",
            JointPositions,
            QoSProfile(depth=1),
            lambda positions: JointPositions(
                positions=[JointValue(joint_uri=name, unit=unit, value=at) for name, at in positions.items()]
            ),
            lambda message: {one.joint_uri: one.value for one in message.positions if one.unit == unit},
        )
    topic = joint_trajectory(f"{controller}/joint_trajectory")

    def encode(positions: Positions) -> Any:
        return topic.encode(one_point(positions, seconds))

    def decode(message: Any) -> Positions:
        points = message.points
        return dict(zip(message.joint_names, points[-1].positions, strict=False)) if points else {}

    return Topic(topic.name, topic.message_type, topic.qos, encode, decode)
