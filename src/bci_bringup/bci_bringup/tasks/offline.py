"""A task's state machine on a recording's intents, with no ROS and no robot."""

from dataclasses import replace
from pathlib import Path

from bci_bringup.tasks.arguments import NO_ROBOT
from bci_bringup.tasks.control import fit_control
from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.schemes import plan_machine
from bci_bringup.tasks.task import Task
from bci_core.errors import BciError
from bci_core.messages import Intent
from bci_core.moment import Moment
from bci_decoding.model import Model
from bci_intent_fsm.machine import StateMachine


class OfflineControl:
    """The robot is taken to be healthy, and nobody re-arms."""

    columns: tuple[str, ...] = ("state", "command")

    def __init__(self, task: Task, model: Model) -> None:
        task = replace(task, arguments=task.arguments.model_copy(update={"source": "lsl", "robot": NO_ROBOT}))
        robot = plan_robot(task, Path(), use_sim_time=False)
        task, gestures = fit_control(task, robot, model)
        self.settings = plan_machine(task, robot, gestures).settings.model_copy(update={"interlocks": ()})
        if self.settings.flicker or model.locked:
            raise BciError(
                f"{task.name} with this model goes by what a display showed, which no recording holds; "
                "use bci replay on a bag of the run"
            )
        self._machine = StateMachine(self.settings)

    def __call__(self, intent: Intent) -> tuple[str, str]:
        """The `columns` after this window."""
        command = self._machine.on_intent(intent, Moment(intent.stamp, intent.stamp))
        return self._machine.state.name.lower(), command.name if command else ""
