"""An arm driver's two topics, as `bci_core.nodes.topics` describes the suite's own."""

from array import array
from typing import Any

import numpy as np
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs import msg as sensor_msgs
from trajectory_msgs import msg as trajectory_msgs

from bci_core.nodes.topics import Topic, header, to_seconds
from robot_bridges.joints import ControllerState, JointState, JointTrajectory, Vector

try:
    from control_msgs.msg import JointTrajectoryControllerState
except ImportError:  # a ROS installation without ros2_control
    JointTrajectoryControllerState = None


def joint_states(name: str, reliable: bool = False) -> Topic[JointState]:
    """A reader that is not `reliable` hears every kind of publisher, and never works through a backlog."""
    policy = ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT
    qos = QoSProfile(depth=5, reliability=policy)
    return Topic(name, sensor_msgs.JointState, qos, _encode_state, _decode_state)


def joint_trajectory(name: str) -> Topic[JointTrajectory]:
    return Topic(
        name, trajectory_msgs.JointTrajectory, QoSProfile(depth=1), _encode_trajectory, _decode_trajectory
    )


def controller_state(name: str, reliable: bool = False) -> Topic[ControllerState] | None:
    """None where control_msgs is not installed."""
    if JointTrajectoryControllerState is None:
        return None
    qos = QoSProfile(depth=1, reliability=joint_states(name, reliable).qos.reliability)
    return Topic(name, JointTrajectoryControllerState, qos, _encode_controller, _decode_controller)


def _encode_controller(state: ControllerState) -> Any:
    message = JointTrajectoryControllerState(header=header(state.stamp), joint_names=list(state.positions))
    message.feedback.positions.extend(state.positions.values())
    message.speed_scaling_factor = float(state.speed_scaling)
    return message


def _decode_controller(message: Any) -> ControllerState:
    positions = dict(zip(message.joint_names, message.feedback.positions, strict=False))
    # Jazzy's first control_msgs had no scaling.
    return ControllerState(
        to_seconds(message.header.stamp), positions, getattr(message, "speed_scaling_factor", 0.0)
    )


def _encode_state(state: JointState) -> sensor_msgs.JointState:
    return sensor_msgs.JointState(
        header=header(state.stamp),
        name=list(state.positions),
        position=array("d", state.positions.values()),
        velocity=array("d", state.velocities.values()),
    )


def _decode_state(message: Any) -> JointState:
    return JointState(
        to_seconds(message.header.stamp),
        dict(zip(message.name, message.position, strict=False)),
        dict(zip(message.name, message.velocity, strict=False)),
    )


def _encode_trajectory(trajectory: JointTrajectory) -> trajectory_msgs.JointTrajectory:
    points = []
    columns = (trajectory.times, trajectory.positions, trajectory.velocities)
    for time, positions, velocities in zip(*(column.tolist() for column in columns), strict=True):
        # Filled in place, since the constructor would make each part twice.
        points.append(point := trajectory_msgs.JointTrajectoryPoint())
        point.positions.fromlist(positions)
        point.velocities.fromlist(velocities)
        point.time_from_start.sec, point.time_from_start.nanosec = divmod(round(time * 1e9), 10**9)
    return trajectory_msgs.JointTrajectory(
        header=header(trajectory.stamp), joint_names=list(trajectory.names), points=points
    )


def _decode_trajectory(message: Any) -> JointTrajectory:
    return JointTrajectory(
        to_seconds(message.header.stamp),
        tuple(message.joint_names),
        np.array([to_seconds(point.time_from_start) for point in message.points]),
        _table([point.positions for point in message.points]),
        _table([point.velocities for point in message.points]),
    )


def _table(rows: list[Any]) -> Vector:
    """Rows of unequal length give a table of a shape that no controller accepts."""
    return np.array(rows, float) if len({len(row) for row in rows}) == 1 else np.empty((0, 1))
