"""Command, ControlState and JointState in; JointTrajectory, the gripper's commands and Interlock out."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from bci_core.errors import BciError
from bci_core.messages import Interlock
from bci_core.nodes import topics
from bci_core.nodes.base import LowLatencyNode, run
from robot_bridges.arm.bridge import ArmBridge
from robot_bridges.arm.fit import describe_frame
from robot_bridges.arm.settings import ArmBridgeSettings
from robot_bridges.arm.stages import StageEvents
from robot_bridges.descriptions import is_topic
from robot_bridges.drivers.ag95 import Ag95
from robot_bridges.gripper import Gripper
from robot_bridges.nodes.controller_link import ControllerLink
from robot_bridges.nodes.description import save_description
from robot_bridges.nodes.gripper_link import link_gripper
from robot_bridges.nodes.joint_topics import joint_trajectory
from robot_bridges.nodes.keep_out import announce_keep_out
from robot_bridges.nodes.pick_and_place_link import PickAndPlaceLink
from robot_bridges.nodes.refusals import refusal_reporter
from robot_bridges.nodes.trajectory_bytes import serialize
from robot_bridges.nodes.tuning import announced
from robot_bridges.pick_and_place.skill import PickAndPlace

TICK_S = 0.03


class ArmBridgeNode(LowLatencyNode[ArmBridgeSettings]):
    def __init__(self) -> None:
        super().__init__("arm_bridge", ArmBridgeSettings)
        if is_topic(self.settings.arm.description):
            self._take_description()
        arm, fingers = self.settings.arm, self.settings.gripper
        self._gripper: Gripper | None = None
        if fingers.interface != "ag95":
            self._gripper = link_gripper(self, fingers, arm.joint_states_topic, self.settings.stop_after_s)
        elif fingers.port:
            self._gripper = Ag95(fingers, self.settings.stop_after_s)
        send = self.sender(replace(joint_trajectory(arm.trajectory_topic), encode=serialize))
        send = self.unless_held_up(send, self.settings.timeout_s)
        warn = refusal_reporter(self)
        self._bridge = bridge = ArmBridge(self.settings, self._gripper, send, warn)
        skill = PickAndPlace(bridge, warn) if self.settings.pick_and_place.enabled else None
        self._skill = skill and PickAndPlaceLink(self, skill, bridge.chain.base)
        self._send_interlock = self.sender(topics.INTERLOCK)
        inputs = [arm.trajectory_topic, *[fingers.topic] * (fingers.interface == "joint_trajectory")]
        self._link = ControllerLink(self, bridge, arm.joint_states_topic, inputs)
        self.tune = announced(self, bridge.tune)
        self.log.info(describe_frame(bridge.chain, self.settings))
        announce_keep_out(self, self.settings.keep_out, bridge.chain.base, bridge.planner.clearance.guessed)
        self.listen(topics.CONTROL_STATE, lambda status: bridge.on_state(status, self.moment()))
        self.listen(topics.COMMAND, lambda command: (skill or bridge).on_command(command, self.moment()))
        self._stages = self.settings.routine and StageEvents(self.settings.routine.sudden_s)
        if self.settings.routine:
            self._send_event = self.sender(topics.EVENT)
            self.listen(topics.INTERLOCK, lambda interlock: bridge.on_interlock(interlock, self.moment()))
        self.every(TICK_S, self._tick)
        if gripper := self._gripper:
            initialise = gripper.initialise if isinstance(gripper, Ag95) else lambda: gripper.move(1.0)
            self._offer_while_off("gripper/initialise", initialise, needs_initialised=False)
            self._offer_while_off("gripper/open", lambda: gripper.move(1.0))
            self._offer_while_off("gripper/close", lambda: gripper.move(0.0))

    def _take_description(self) -> None:
        self._folder = TemporaryDirectory(prefix="bci-")
        arm, path = self.settings.arm, Path(self._folder.name, "robot_description.urdf")
        save_description(self, arm.description, path)
        arm = arm.model_copy(update={"description": str(path)})
        self.settings = self.settings.model_copy(update={"arm": arm})

    def _offer_while_off(
        self, service: str, action: Callable[[], None], needs_initialised: bool = True
    ) -> None:
        """For setting a trial up by hand, which must neither fight the person nor undo a stop."""

        def guarded() -> str:
            assert self._gripper
            if not self._bridge.permit.is_off(self.moment()):
                raise BciError("the gripper takes requests only while control is OFF")
            if fault := self._gripper.status.fault:
                raise BciError(fault)
            if needs_initialised and not self._gripper.status.initialised:
                raise BciError("the gripper is not initialised; run: bci gripper initialise")
            action()
            return "the fingers are moving"

        self.offer(service, guarded)

    def _tick(self) -> None:
        self._link.look_for_rivals()
        now = self.moment()
        self._bridge.tick(now)
        for event in self._stages.follow(self._bridge.stage, now.ros) if self._stages else ():
            self._send_event(event)
        if self._skill:
            self._skill.tick(now)
        late = self._bridge.late(now) or self._bridge.permit.untold
        self._send_interlock(Interlock("arm", self._bridge.fault(now), late=late))

    def close(self) -> None:
        self._bridge.halt(self.moment())
        if isinstance(self._gripper, Ag95):
            self._gripper.close()
        time.sleep(0.1)  # lets DDS deliver the braking trajectory


def main() -> None:
    run(ArmBridgeNode)


if __name__ == "__main__":
    main()
