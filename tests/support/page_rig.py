"""The console's server and controller without ROS, so that a test decides what the page hears, and when."""

import shlex
import threading
import time
from functools import cache

from bci_bringup.tasks.console import workbench_node
from bci_bringup.tasks.task import without_task
from bci_console.controller import ConsoleController, Outlets
from bci_console.web.server import Server
from bci_core.messages import REST, Signal
from bci_core.moment import Moment
from support.command import BCI

_STEP_S = 0.1
# Training is real. A source or a task is only noted, and stands until it is ended.
_BCI = """echo "$@" >> {started}
case $1 in train|update) exec {bci} "$@";; esac
exec sleep 600"""
_GIVEN = {"stream": "cap", "arm_bridge.timeout_s": "2"}


@cache
def _settings():
    return workbench_node(without_task(_GIVEN), _GIVEN).settings


class PageRig:
    """A `person`, who is a signal generator, follows the cues at `speed` times real time.

    Time stands still once `hold_at` trials are done, since a test could miss a count that passes.
    """

    def __init__(self, folder, *protocols):
        self.home, self._started = folder / "profiles", folder / "started"
        self._started.touch()
        script = _BCI.format(bci=shlex.join(BCI), started=shlex.quote(str(self._started)))
        own = {"profiles": str(self.home), "protocols": (*map(str, protocols), *_settings().protocols)}
        settings = _settings().model_copy(update=own | {"command": ("sh", "-c", script, "bci")})
        self.calls, self.hold_at = [], None
        self.person, self.speed, self.status, self.intent = None, 1, None, None
        self.sections = {"task": None, "stimulus": None, "closed": False, "skeleton": None}
        self.sections |= {"shapes": [], "joints": {}, "cameras": [], "pictures": {}}
        self._ros, self._index, self._cued = time.time(), 0, None
        outlets = Outlets(self.calls.append, lambda _: None, lambda _: None)
        self.controller = ConsoleController(settings, outlets, self._now())
        self._server = Server("127.0.0.1", 0, lambda _: None, lambda: None)
        self.url, self._lock, self._done = self._server.url, threading.RLock(), threading.Event()
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    def __enter__(self):
        """Holds the console still."""
        self._lock.acquire()
        return self.controller

    def __exit__(self, *_):
        self._lock.release()

    def ask(self, action, **details):
        with self as controller:
            controller.handle(0, {"do": action, **details}, self._now())

    def started(self, *words):
        """Waits for the commands that begin with these words."""
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline:
            lines = map(str.split, self._started.read_text().splitlines())
            if found := [line for line in lines if tuple(line[: len(words)]) == words]:
                return found
            time.sleep(0.02)
        raise AssertionError(f"bci {' '.join(words)} was not started")

    def _now(self):
        return Moment(self._ros, time.monotonic())

    def _run(self):
        while not self._done.wait(0.04):
            with self as controller:
                while not self._server.inbox.empty():
                    controller.handle(*self._server.inbox.get(), self._now())
                calibration = controller.records.calibration
                for _ in range(self.speed if calibration and calibration.recording else 1):
                    self._step(controller)
                self._server.show(controller.sections() | self.sections)

    def _step(self, controller):
        calibration, began = controller.records.calibration, self._ros
        view = calibration.session.view() if calibration else {}
        if "step" in view and view["finished"] == self.hold_at:
            return
        self._ros += _STEP_S
        if person := self.person:
            step = view.get("step", {})
            if (cued := (step.get("since"), step.get("label") or REST)) != self._cued:
                person.begin(cued[1])
                self._cued = cued
            signal = Signal(began, self._index, person.read(round(_STEP_S * person.info.rate)))
            self._index += signal.samples
            controller.on_info(person.info)
            controller.on_signal(signal, self._now())
        if self.status:
            controller.live.on_state(self.status, time.monotonic())
        if self.intent:
            controller.live.on_intent(self.intent, time.monotonic())
        controller.tick(self._now())

    def close(self):
        if not self._done.is_set():
            self._done.set()
            self._thread.join()
            self._server.show(self.controller.sections() | self.sections | {"closed": True})
            self.controller.close()
            self._server.close()
