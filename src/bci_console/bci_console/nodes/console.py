"""Serves the operator's page. Control never waits for this node, unless the page is the flicker's display."""

import os
import sys
import threading
import time
import webbrowser
from dataclasses import asdict
from typing import Any, get_args

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.qos import QoSProfile
from std_srvs.srv import Trigger

from bci_console.controller import ConsoleController, Outlets, Service
from bci_console.drive.skeleton import skeleton_of
from bci_console.drive.task_view import TaskView
from bci_console.jobs.background import BackgroundJob
from bci_console.nodes.peers import Peers
from bci_console.nodes.scene import SceneSubscriptions
from bci_console.nodes.taps import Tap
from bci_console.settings import ConsoleSettings
from bci_console.web.server import Server
from bci_core.messages import Interlock
from bci_core.nodes import topics
from bci_core.nodes.base import BaseNode, run
from bci_core.nodes.progress_topics import ACTIVITY, PROGRESS
from bci_core.nodes.selection_topics import STIMULUS
from bci_core.stimulus import DISPLAY, Stimulus

TICK_S = 0.05
REFRESH_S = 0.5
STALE_S = 1.0
_ACQUISITION = "acquisition: "


def _quality(message: Any) -> dict[str, str]:
    return {
        s.name.removeprefix(_ACQUISITION): s.message
        for s in message.status
        if s.name.startswith(_ACQUISITION)
    }


class ConsoleNode(BaseNode[ConsoleSettings]):
    def __init__(self) -> None:
        super().__init__("console", ConsoleSettings)
        outlets = Outlets(self._call, self.sender(topics.EVENT), self.sender(topics.MANUAL))
        self._controller = controller = ConsoleController(self.settings, outlets, self.moment())
        self._peers, self._scene, self._skeleton = Peers(self), SceneSubscriptions(self), BackgroundJob()
        self._task = TaskView({})
        self._stimulus, self._stimulated = Stimulus(), float("-inf")
        self._send_interlock = self.sender(topics.INTERLOCK)
        self._triggers = {name: self.create_client(Trigger, name) for name in ("stop", *get_args(Service))}
        diagnostics = topics.Topic(
            "diagnostics", DiagnosticArray, QoSProfile(depth=10), NotImplemented, _quality
        )
        self._signal = Tap(self, topics.SIGNAL, lambda signal: controller.on_signal(signal, self.moment()))
        self._taps: list[Tap[Any]] = [
            Tap(
                self, topics.CONTROL_STATE, lambda status: controller.live.on_state(status, time.monotonic())
            ),
            Tap(self, topics.INTENT, lambda intent: controller.live.on_intent(intent, time.monotonic())),
            Tap(self, topics.COMMAND, lambda command: controller.live.on_command(command, time.monotonic())),
            Tap(self, topics.REFUSAL, controller.live.on_refusal),
            Tap(self, topics.CHOICES, lambda choices: controller.live.on_choices(choices, time.monotonic())),
            Tap(self, PROGRESS, controller.live.on_progress),
            Tap(self, ACTIVITY, controller.live.on_activity),
            Tap(self, diagnostics, controller.on_quality),
        ]
        self.listen(topics.RESULT, controller.live.on_result)
        self.listen(topics.SIGNAL_INFO, controller.on_info)
        self.listen(STIMULUS, self._on_stimulus)
        asked = self.create_guard_condition(self._take_requests)
        self._server = Server(self.settings.host, self.settings.port, self._scene.jpeg, asked.trigger)
        self.every(TICK_S, self._tick)
        self.every(REFRESH_S, self._refresh)
        # Not through the ROS log, which would carry the token over the network.
        print(f"The console is at {self._server.url}", file=sys.stderr, flush=True)
        # Without a desktop, a text browser would take the terminal over.
        if self.settings.browser and (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
            threading.Thread(target=webbrowser.open, args=[self._server.url], daemon=True).start()

    def _on_stimulus(self, stimulus: Stimulus) -> None:
        self._stimulus, self._stimulated = stimulus, time.monotonic()

    def _call(self, service: str) -> None:
        def on_answer(future: Any) -> None:
            if not future.result().success:
                self._controller.tell(future.result().message)

        if self._triggers[service].service_is_ready():
            self._triggers[service].call_async(Trigger.Request()).add_done_callback(on_answer)
        elif service != "stop":
            self._controller.tell("the task is not ready for that, or does not offer it")

    def _take_requests(self) -> None:
        while not self._server.inbox.empty():
            self._controller.handle(*self._server.inbox.get(), self.moment())

    def _tick(self) -> None:
        now, controller = self.moment(), self._controller
        controller.tick(now)
        self._signal.keep(controller.wants_signal)
        for tap in self._taps:
            tap.keep(self._server.has_pages or controller.stop_pending)
        if self._flickers and not self.settings.simulated_person:
            self._send_interlock(Interlock(DISPLAY, controller.audience.display_fault(now.steady)))
        self._show(closed=False)

    @property
    def _flickers(self) -> bool:
        return time.monotonic() - self._stimulated < STALE_S

    def _show(self, closed: bool) -> None:
        if self._server.has_pages:
            ours = {"ours": not self.settings.simulated_person}
            own = {
                "task": self._task.view,
                "skeleton": self._skeleton.view.get("result"),
                "stimulus": asdict(self._stimulus) | ours if self._flickers else None,
                "closed": closed,
            }
            self._server.show(self._controller.sections() | self._scene.sections() | own)

    def _refresh(self) -> None:
        now, controller = time.monotonic(), self._controller
        running = controller.live.status(now) is not None
        if running:
            self._peers.refresh()
        else:
            self._peers.parameters = {}
        self._task = TaskView(self._peers.parameters)
        controller.live.phrases.update(self._task.phrases)
        self._skeleton.follow(skeleton_of, self._task.description, self._task.base)
        self._scene.refresh(
            running and bool(controller.audience.watching("drive", now)), self._task.joint_topic
        )

    def close(self) -> None:
        self._show(closed=True)
        self._controller.close()
        self._server.close()


def main() -> None:
    run(ConsoleNode)


if __name__ == "__main__":
    main()
