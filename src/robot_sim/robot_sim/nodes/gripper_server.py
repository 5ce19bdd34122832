"""The action server or the topic of a simulated gripper's controller."""

from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node

from robot_bridges.arm.settings import GripperSettings
from robot_bridges.drivers.ros2_control import Outcome
from robot_bridges.nodes.gripper_link import action_type
from robot_bridges.nodes.joint_topics import joint_trajectory
from robot_sim.devices.gripper_controller import SimulatedGripperController


class GripperServer:
    """As with `allow_stalling` at its default, a goal that ends on an object is aborted."""

    def __init__(
        self,
        node: Node,
        settings: GripperSettings,
        controller: SimulatedGripperController,
        clock: Callable[[], float],
    ) -> None:
        self.controller, self._clock = controller, clock
        self._parallel = settings.interface == "parallel_gripper_command"
        self._handle: Any = None
        if settings.interface == "joint_trajectory":
            topic = joint_trajectory(settings.topic)

            def receive(message: Any) -> None:
                if refusal := controller.trajectories.receive(topic.decode(message), clock()):
                    node.get_logger().error(refusal)

            node.create_subscription(topic.message_type, topic.name, receive, topic.qos)
            return
        self._type, self._results = action_type(settings), dict[bytes, Outcome]()
        self._server = ActionServer(
            node,
            self._type,
            settings.topic,
            self._conclude,
            callback_group=ReentrantCallbackGroup(),
            goal_callback=self._judge,
            handle_accepted_callback=self._accept,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def update(self) -> None:
        if self._handle and self._handle.is_cancel_requested:
            self.controller.cancel()
            self._end(Outcome.CANCELED)
        if outcome := self.controller.update(self._clock()):
            self._end(outcome)

    def _judge(self, goal: Any) -> Any:
        return (
            GoalResponse.REJECT if self._parallel and len(goal.command.position) != 1 else GoalResponse.ACCEPT
        )

    def _accept(self, handle: Any) -> None:
        self._end(Outcome.ABORTED)
        self._handle, position = handle, handle.request.command.position
        self.controller.accept(position[0] if self._parallel else position, self._clock())

    def _end(self, outcome: Outcome) -> None:
        """rclpy sends a result only from the execute callback, so that runs once the outcome is known."""
        if handle := self._handle:
            self._handle, self._results[bytes(handle.goal_id.uuid)] = None, outcome
            handle.execute()

    def _conclude(self, handle: Any) -> Any:
        outcome = self._results.pop(bytes(handle.goal_id.uuid))
        result = self._type.Result(
            reached_goal=outcome == Outcome.REACHED, stalled=outcome == Outcome.STALLED
        )
        if self._parallel:
            result.state.position = self.controller.positions[:1].tolist()
        else:
            result.position = float(self.controller.positions[0])
        {Outcome.REACHED: handle.succeed, Outcome.CANCELED: handle.canceled}.get(outcome, handle.abort)()
        return result
