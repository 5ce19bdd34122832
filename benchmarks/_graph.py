"""A task's real nodes, each in its own process, with a person who makes gestures on request.

There is no supervisor: it would end the whole run when a node dies, and so hide what the others do.
"""

import gc
import os
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import rclpy
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

from bci_bringup.supervisor import Process, node_command, spawn, stop
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.plan import make_plan
from bci_bringup.tasks.task import load_task
from bci_core.errors import BciError
from bci_core.messages import REST, ControlState, State
from bci_core.network import claim_domain, keep_dds_local
from bci_core.nodes.spinning import QuickExecutor
from bci_core.nodes.topics import CONTROL_STATE, Topic
from bci_decoding.model import save_model
from bci_decoding.training.trainer import train
from bci_intent_fsm.settings import SWITCH
from benchmarks._amplifier import Amplifier
from robot_sim.signals.generator import SignalGenerator
from robot_sim.signals.synthetic import synthetic_calibration

T = TypeVar("T")
Wrap = Callable[[NodeSpec[Any]], list[str]]
"""The words that go after `python -m` in place of a node's module."""

_RELAX_S = 0.65


@contextmanager
def face_model() -> Iterator[Path]:
    with synthetic_model("face", "face") as path:
        yield path


@contextmanager
def synthetic_model(person: str, decoder: str) -> Iterator[Path]:
    with TemporaryDirectory(prefix="bci-") as folder:
        path = Path(folder, f"{decoder}.bci")
        # One gesture switches on, and nothing here is about that.
        save_model(replace(train([synthetic_calibration(person, 0)], decoder), wake={}), path)
        yield path


class Graph(ExitStack):
    """A context manager. The amplifier sends, and topics are heard, only during `until` and `wait`."""

    def __init__(
        self, task: str, model: Path, changes: Mapping[str, Any], person: SignalGenerator | None = None
    ) -> None:
        super().__init__()
        self._repeated: list[Callable[[], None]] = []
        try:
            self._open(task, model, changes, person)
        except BaseException:
            self.close()
            raise

    def _open(
        self, task: str, model: Path, changes: Mapping[str, Any], person: SignalGenerator | None
    ) -> None:
        keep_dds_local()
        if not os.environ.get("ROS_DOMAIN_ID"):
            os.environ["ROS_DOMAIN_ID"] = str(claim_domain(range(50, 60)))
        name = f"bench_{uuid.uuid4().hex[:8]}"
        self.folder = Path(self.enter_context(TemporaryDirectory(prefix="bci-")))
        wiring = {"source": "lsl", "stream": name, "model": str(model), "namespace": name, "console": False}
        self.plan = make_plan(load_task(task, {**wiring, **changes}), self.folder)
        self.nodes = {node.name: node for node in self.plan.nodes}
        self.processes: dict[str, Process] = {}
        self.amplifier = Amplifier(name, person)
        self.wrap: Wrap = lambda node: [node.module]
        self._log = self.enter_context((self.folder / "log").open("ab"))
        context = rclpy.Context()
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
        self.callback(context.try_shutdown)
        self.probe = rclpy.create_node("probe", namespace=name, context=context)
        self.callback(self.probe.destroy_node)
        self._executor = QuickExecutor(context=context)
        self._executor.add_node(self.probe)
        self.callback(self._executor.shutdown)
        self.callback(lambda: stop([*self.processes.values()]))
        self.status = ControlState(0.0, State.OFF)
        self.listen(CONTROL_STATE, lambda status: setattr(self, "status", status))
        self._rearm = self.probe.create_client(Trigger, "rearm")
        # This process is the amplifier too, and a full collection would hold that up for a fault's length.
        gc.freeze()
        self.callback(gc.unfreeze)

    def start(self, *names: str) -> None:
        """These nodes, or all."""
        for name in names or self.nodes:
            command = node_command(node := self.nodes[name], self.plan)
            at = command.index(node.module)
            # Without -P, the folder of the checkout makes `benchmarks` importable.
            command = [command[0], "-m", *self.wrap(node), *command[at + 1 :]]
            self.processes[name] = spawn(
                command, self.plan, stdout=self._log, stderr=self._log, cwd=Path(__file__).parents[1]
            )

    def start_command(self, command: list[str]) -> None:
        """One that starts the nodes itself."""
        self.processes[command[0]] = spawn(command, self.plan, stdout=self._log, stderr=self._log)

    def listen(self, topic: Topic[T], callback: Callable[[T], None]) -> None:
        self.probe.create_subscription(
            topic.message_type, topic.name, lambda message: callback(topic.decode(message)), topic.qos
        )

    def sender(self, topic: Topic[T]) -> Callable[[T], None]:
        publisher = self.probe.create_publisher(topic.message_type, topic.name, topic.qos)
        return lambda value: publisher.publish(topic.encode(value))

    @contextmanager
    def every(self, seconds: float, action: Callable[[], None]) -> Iterator[None]:
        due = 0.0

        def when_due() -> None:
            nonlocal due
            if time.monotonic() >= due:
                due = time.monotonic() + seconds
                action()

        self._repeated.append(when_due)
        yield
        self._repeated.remove(when_due)

    def came_true(self, condition: Callable[[], object], within_s: float) -> bool:
        deadline = time.monotonic() + within_s
        while not condition():
            if time.monotonic() > deadline:
                return False
            self.amplifier.push()
            for action in self._repeated:
                action()
            self._executor.spin_once(timeout_sec=self.amplifier.until_due_s)
        return True

    def until(self, condition: Callable[[], object], what: str, within_s: float = 60.0) -> None:
        if not self.came_true(condition, within_s):
            last = "\n".join((self.folder / "log").read_text(errors="replace").splitlines()[-20:])
            state = f"{self.status.state.name}: {self.status.reason}"
            raise BciError(f"{last}\nwaited {within_s:g} s for {what}; control is {state}")

    def wait(self, seconds: float) -> None:
        self.came_true(lambda: False, seconds)

    def gesture(self, command: str) -> None:
        """Begin the gesture for a command, or to rest."""
        self.amplifier.person.begin(REST if command == REST else self.plan.gestures[command])

    def switch(self) -> None:
        self.gesture(SWITCH)
        self.came_true(lambda: self.status.state != State.OFF, 2.0)
        self.gesture(REST)
        self.wait(_RELAX_S)

    def switch_on(self) -> None:
        """As a person and their operator would, from any state."""
        self.gesture(REST)
        for _ in range(10):
            self.until(lambda: self.status.ready, "healthy inputs")
            if self.status.state == State.STOPPED:
                self.came_true(self._rearm.call_async(Trigger.Request()).done, 1.0)
            self.wait(_RELAX_S)
            if self.status.state == State.OFF:
                self.switch()
            if self.status.state == State.ON:
                return
        self.until(lambda: False, "control to stay on", 0.0)
