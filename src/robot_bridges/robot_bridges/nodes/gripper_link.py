"""The action client or the topic by which a bridge commands a gripper's controller."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient

from bci_core.errors import BciError
from bci_core.nodes.base import BaseNode
from robot_bridges.arm.settings import GripperSettings
from robot_bridges.drivers.ros2_control import Outcome, Ros2ControlGripper
from robot_bridges.joints import one_point
from robot_bridges.nodes.joint_topics import joint_states, joint_trajectory

TICK_S = 0.03
# GripperCommand cannot leave the effort to the controller, and at 0 an effort interface would not move.
_USUAL_EFFORT = 10.0


def action_type(settings: GripperSettings) -> Any:
    name = "GripperCommand" if settings.interface == "gripper_command" else "ParallelGripperCommand"
    try:
        from control_msgs import action

        return getattr(action, name)
    except (ImportError, AttributeError):
        raise BciError(f"the gripper needs control_msgs/{name}; install ros-jazzy-control-msgs") from None


def link_gripper(
    node: BaseNode[Any], settings: GripperSettings, arm_states: str, stop_after_s: float = 0.0
) -> Ros2ControlGripper:
    """`arm_states` is the topic of the arm's joint states, which usually has the fingers' too."""
    gripper: Ros2ControlGripper = Ros2ControlGripper(
        settings,
        _Trajectories(node, settings)
        if settings.interface == "joint_trajectory"
        else _Goals(node, settings, lambda outcome: gripper.on_outcome(outcome)),
        stop_after_s,
    )
    if settings.joints:
        topic = joint_states(settings.joint_states_topic or arm_states)
        node.listen(topic, lambda state: gripper.on_joints(state, time.monotonic()))
    node.every(TICK_S, lambda: gripper.tick(time.monotonic()))
    return gripper


class _Trajectories:
    def __init__(self, node: BaseNode[Any], settings: GripperSettings) -> None:
        self._topic, self._joints = joint_trajectory(settings.topic), settings.joints
        self._publisher = node.create_publisher(self._topic.message_type, settings.topic, self._topic.qos)

    @property
    def ready(self) -> bool:
        return bool(self._publisher.get_subscription_count())

    def command(self, positions: list[float], seconds: float) -> None:
        trajectory = one_point(dict(zip(self._joints, positions, strict=True)), seconds)
        self._publisher.publish(self._topic.encode(trajectory))

    def cancel(self) -> bool:
        return False


class _Goals:
    """Only the newest goal is reported on: the controller cancels the one before it."""

    def __init__(
        self, node: BaseNode[Any], settings: GripperSettings, report: Callable[[Outcome], None]
    ) -> None:
        self._settings, self._report, self._type = settings, report, action_type(settings)
        self._client = ActionClient(node, self._type, settings.topic)
        self._count = 0
        self._handle: Any = None
        self._running = self._cancelled = False

    @property
    def ready(self) -> bool:
        return bool(self._client.server_is_ready())

    def command(self, positions: list[float], seconds: float) -> None:
        goal, effort = self._type.Goal(), self._settings.max_effort
        if self._settings.interface == "gripper_command":
            goal.command.position, goal.command.max_effort = positions[0], effort or _USUAL_EFFORT
        else:
            goal.command.name, goal.command.position = list(self._settings.joints), positions
            goal.command.effort = [effort] * len(positions) if effort else []
        self._count, self._handle, self._running, self._cancelled = self._count + 1, None, True, False
        self._client.send_goal_async(goal).add_done_callback(partial(self._on_answer, self._count))

    def cancel(self) -> bool:
        """A goal that is still on its way is cancelled once it has been accepted."""
        self._cancelled = True
        if self._running and self._handle:
            self._handle.cancel_goal_async()
        return self._running

    def _on_answer(self, count: int, answer: Any) -> None:
        if count != self._count:
            return
        if not (handle := answer.result()).accepted:
            return self._end(Outcome.REJECTED)
        self._handle = handle
        handle.get_result_async().add_done_callback(partial(self._on_result, count))
        if self._cancelled:
            self.cancel()

    def _on_result(self, count: int, answer: Any) -> None:
        if count != self._count:
            return
        status, result = answer.result().status, answer.result().result
        others = {GoalStatus.STATUS_SUCCEEDED: Outcome.REACHED, GoalStatus.STATUS_CANCELED: Outcome.CANCELED}
        self._end(Outcome.STALLED if result.stalled else others.get(status, Outcome.ABORTED))

    def _end(self, outcome: Outcome) -> None:
        self._running = False
        self._report(outcome)
