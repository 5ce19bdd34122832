"""What the page needs to know of a running task, from the parameters of its nodes."""

from collections.abc import Mapping
from typing import Any

from bci_intent_fsm.settings import StateMachineSettings


class TaskView:
    def __init__(self, nodes: Mapping[str, Mapping[str, Any]]) -> None:
        arm, youbot = nodes.get("arm_bridge", {}), nodes.get("youbot_bridge", {})
        self.description: str | None = "youbot" if youbot else arm.get("arm", {}).get("description")
        self.base: str = arm.get("arm", {}).get("base", "")
        self.joint_topic: str = (youbot.get("driver") or arm.get("arm", {})).get(
            "joint_states_topic", "joint_states"
        )
        self.workspace: dict[str, Any] | None = arm.get("workspace")
        self.phrases: dict[str, str] = nodes.get("speech", {}).get("phrases", {})
        self.view: dict[str, Any] | None = None
        if given := nodes.get("state_machine"):
            machine = StateMachineSettings.model_construct(**given)
            simulated = any(name.endswith("_simulator") for name in nodes)
            bridged = any(name.endswith("_bridge") for name in nodes)
            self.view = {
                "gestures": machine.gestures,
                "frequencies": (given.get("flicker") or {}).get("labels", ()),
                "stages": machine.stages,
                "commands": machine.manual_commands,
                "robot": "simulated" if simulated else "real" if bridged else "none",
                "gripper": any(map(arm.get("gripper", {}).get, ("port", "topic"))),
                "workspace": self.workspace,
                "directions": {name: (s["x_mm"], s["y_mm"]) for name, s in arm.get("steps", {}).items()},
                "speaks": "speech" in nodes,
            }
