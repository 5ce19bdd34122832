"""Watches a simulated attempt, tells its progress, and reports its result once."""

import json
import time
from pathlib import Path

from std_srvs.srv import Trigger

from bci_core.messages import TaskProgress
from bci_core.nodes import topics
from bci_core.nodes.base import LowLatencyNode, run
from bci_core.nodes.progress_topics import PROGRESS
from bci_core.outputs import write_file
from robot_sim.nodes.sim_topics import SCENE, WISH
from robot_sim.referee import Referee
from robot_sim.settings import RefereeSettings


class RefereeNode(LowLatencyNode[RefereeSettings]):
    urgent = False

    def __init__(self) -> None:
        super().__init__("referee", RefereeSettings)
        self._referee = referee = Referee(self.settings, time.monotonic())
        self._reported = False
        self._rearm = self.create_client(Trigger, "rearm")
        self._report = self.sender(topics.RESULT)
        self._send_progress, self._progress = self.sender(PROGRESS), TaskProgress()
        self.listen(SCENE, referee.on_scene)
        self.listen(WISH, referee.on_wish)
        self.listen(topics.COMMAND, referee.on_command)
        self.listen(topics.CHOICES, referee.on_choices)
        self.listen(topics.CONTROL_STATE, lambda status: referee.on_state(status, time.monotonic()))
        self.every(0.2, self._check)

    def _check(self) -> None:
        if self._referee.wants_rearm:
            self._rearm.call_async(Trigger.Request())
        if not self._reported and (progress := self._referee.progress()) != self._progress:
            self._progress = progress
            self._send_progress(progress)
        self._judge()

    def close(self) -> None:
        if not self.settings.result_file:  # an interrupted demo has no result
            self._judge(ended=True)

    def _judge(self, ended: bool = False) -> None:
        if self._reported or (result := self._referee.result(time.monotonic(), ended)) is None:
            return
        self._reported = True
        self._report(json.dumps(result))
        if self.settings.result_file:
            write_file(Path(self.settings.result_file), json.dumps(result))
            self.finished = True
        else:
            self.log.info(f"result: {json.dumps(result)}")


def main() -> None:
    run(RefereeNode)


if __name__ == "__main__":
    main()
