"""The nodes that nearly every run has, started while it is being planned so that they load meanwhile."""

import os
from contextlib import ExitStack, suppress
from pathlib import Path

from bci_bringup.tasks.node_spec import node_environment, ros_command
from bci_core.processes import GO_AHEAD, Process, start_bound

_USUAL = {"decoder": "bci_decoding", "acquisition": "bci_acquisition", "state_machine": "bci_intent_fsm"}


class HeadStart(ExitStack):
    """Each waits before it joins ROS. On leaving, those that the plan had no use for are killed."""

    def __init__(self, namespace: str, folder: Path, recording: bool = False) -> None:
        """A recorder must not be behind the others, or its bag would lack the start of the run."""
        super().__init__()
        self._waiting: dict[tuple[str, ...], tuple[Process, int]] = {}
        self.callback(self.dismiss)
        for name, package in (_USUAL | ({"recorder": "bci_acquisition"} if recording else {})).items():
            command = ros_command(f"{package}.nodes.{name}", namespace, folder / f"{name}.yaml")
            theirs, ours = os.pipe()
            self.callback(os.close, ours)
            environment = node_environment() | {GO_AHEAD: str(theirs)}
            process = start_bound(command, env=environment, stdout=2, pass_fds=[theirs])
            os.close(theirs)
            self._waiting[tuple(command)] = process, ours

    def take(self, command: list[str]) -> Process | None:
        """The process that was started just so, which now goes ahead."""
        if tuple(command) not in self._waiting:
            return None
        process, pipe = self._waiting.pop(tuple(command))
        with suppress(BrokenPipeError):  # its death is the supervisor's to report
            os.write(pipe, b"!")
        return process

    def dismiss(self) -> None:
        while self._waiting:
            process, _ = self._waiting.popitem()[1]
            process.kill()
            process.wait()
