"""A whole task without ROS, faster than real time, wired from the same plan as a live run."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

from bci_bringup.tasks.control import fit_control
from bci_bringup.tasks.robots import Robot, plan_robot
from bci_bringup.tasks.schemes import plan_machine
from bci_bringup.tasks.sources import source_nodes
from bci_bringup.tasks.task import load_task
from bci_core.choices import Choices
from bci_core.errors import BciError
from bci_core.messages import REST, Event, Intent, Interlock, Signal, SignalInfo
from bci_core.moment import Moment
from bci_core.recording import Recording
from bci_decoding.model import Model
from bci_decoding.online.stream import StreamDecoder
from bci_intent_fsm.machine import StateMachine
from robot_bridges.arm.bridge import ArmBridge
from robot_bridges.drivers.ag95 import Grip, Register
from robot_bridges.gripper import GripperStatus
from robot_bridges.joints import JointTrajectory
from robot_bridges.teleop.bridge import TeleopBridge
from robot_sim.devices.mobile_base import MobileBase
from robot_sim.fright_trigger import FrightTrigger
from robot_sim.operator import Operator
from robot_sim.referee import Referee
from robot_sim.signals.fright import Frightened
from robot_sim.signals.generator import SignalGenerator
from robot_sim.signals.recorded import RecordedTrials
from robot_sim.signals.synthetic import synthetic_person
from robot_sim.worlds import build_world

START = 1.0

Decode = Callable[[SignalGenerator, float], list[Intent]]
"""The intents that are due by a time."""

Warn = Callable[[str], None]


class Plant(Protocol):
    """A bridge and its simulated robot. One whose robot `offers` also has the present `offer`."""

    step_s: float
    bridge: Any
    world: Any

    def step(self, now: Moment) -> str:
        """The bridge's fault, or ""."""


PlantType = Callable[[Robot, Moment, Warn], Plant]


class WiredGripper:
    def __init__(self, device: Any) -> None:
        self._device = device

    @property
    def status(self) -> GripperStatus:
        return GripperStatus(initialised=True, moving=self._device.read(Register.GRIP) == Grip.MOVING)

    def move(self, opening: float) -> None:
        self._device.write(Register.TARGET, round(1000 * opening))

    def halt(self) -> None:
        pass


class ArmPlant:
    step_s = 0.05

    def __init__(self, robot: Robot, now: Moment, warn: Warn) -> None:
        assert robot.simulator
        self._now = now
        self.world: Any = build_world(robot.simulator.settings)
        gripper = WiredGripper(self.world.gripper)
        self.bridge: Any = ArmBridge(robot.bridge.settings, gripper, self._receive, warn)

    def step(self, now: Moment) -> str:
        self._now = now
        self.world.advance(now.steady)
        self.bridge.on_joints(self.world.joint_state(now.steady), now)
        self.bridge.on_controller(self.world.controller_state(now.steady), now)
        self.bridge.on_interlock(Interlock("simulator"), now)
        self.bridge.tick(now)
        return str(self.bridge.fault(now))

    def _receive(self, trajectory: JointTrajectory) -> None:
        refusal = self.world.controller.receive(trajectory, self._now.steady)
        assert not refusal, refusal


class BasePlant:
    step_s = 0.05

    def __init__(self, robot: Robot, now: Moment, warn: Warn) -> None:
        assert robot.simulator
        self._now = now
        self.world: Any = MobileBase(robot.simulator.settings, now.steady)
        self.bridge: Any = TeleopBridge(
            robot.bridge.settings, lambda drive: self.world.receive(drive, self._now.steady)
        )

    def step(self, now: Moment) -> str:
        self._now = now
        self.world.advance(now.steady)
        self.bridge.tick(now)
        return str(self.bridge.permit.fault)


def perfect(mistake: Callable[[str], str] = lambda label: label) -> Decode:
    """A decoder that knows what is performed, except for its `mistake`."""

    def decode(generator: SignalGenerator, time: float) -> list[Intent]:
        label = mistake(generator.label)
        return [Intent(time, label, accepted=label != REST)]

    return decode


class Decoding:
    """The real decoder, and any fear `monitor`, on the performer's signal."""

    def __init__(self, model: Model, info: SignalInfo, monitor: Any = None) -> None:
        self._decoder, self._rate, self._sent = StreamDecoder(model, info), info.rate, 0
        self.monitor = monitor
        if monitor:
            monitor.on_info(info)

    def __call__(self, generator: SignalGenerator, time: float) -> list[Intent]:
        index, self._sent = self._sent, round((time - START) * self._rate)
        signal = Signal(START + index / self._rate, index, generator.read(self._sent - index))
        intents = self._decoder.push(signal)
        if self.monitor:
            for intent in intents:
                self.monitor.on_intent(intent)
            self.monitor.on_signal(signal)
        return intents


def attempt(
    name: str,
    folder: Path,
    plant_type: PlantType,
    decode: Decode | None = None,
    changes: Mapping[str, Any] | None = None,
    generator: SignalGenerator | None = None,
    gestures: dict[str, str] | None = None,
    wishes: list[str] | None = None,
    model: Model | None = None,
) -> dict[str, Any]:
    """The referee's result, with the bridge's refusals. `wishes` fills with what the operator meant.

    With a `model`, the scheme and the gestures follow from it, as in a live run.
    """
    task = load_task(name, changes or {})
    robot = plan_robot(task, folder, use_sim_time=False)
    if model:
        task, gestures = fit_control(task, robot, model)
    scheme = plan_machine(task, robot, gestures or task.file.default_gestures).settings
    settings = {node.name: node.settings for node in source_nodes(task, scheme)}
    generator = generator or synthetic_person(task.arguments.synthetic, 0)
    decode, now, shown = decode or perfect(), Moment(START, START), Choices()
    refusals: list[str] = []
    machine = StateMachine(scheme.model_copy(update={"interlocks": ()}))
    referee = Referee(settings["referee"], now.steady)
    plant = plant_type(robot, now, refusals.append)

    def announce(wish: Event) -> None:
        referee.on_wish(wish)
        if wishes is not None and wish.label != REST:
            wishes.append(wish.label)

    operator = Operator(settings["simulated_operator"], generator, announce)
    fright = isinstance(generator, Frightened) and FrightTrigger(settings["simulated_operator"], generator)
    monitor = getattr(decode, "monitor", None)
    while (result := referee.result(now.steady)) is None:
        time = now.steady + plant.step_s
        now = Moment(time, time)
        fault = plant.step(now)
        assert not fault, fault
        machine.on_offer(getattr(plant, "offer", ()))
        for intent in decode(generator, time):
            if command := machine.on_intent(intent, now):
                plant.bridge.on_command(command, now)
                referee.on_command(command)
        if monitor and (interlock := monitor.interlock(time)):
            machine.on_interlock(interlock, now)
        if referee.wants_rearm:
            with suppress(BciError):
                machine.rearm(now)
        status, scene = machine.status(now), plant.world.scene()
        plant.bridge.on_state(status, now)
        referee.on_state(status, time)
        referee.on_scene(scene)
        operator.see_state(status, time)
        if (choices := machine.choices(now)) != shown:
            referee.on_choices(shown := choices)
            operator.see_choices(choices, time)
        operator.see_scene(scene, time)
        operator.tick(time)
        if fright:
            fright.see_state(status, time)
            fright.see_scene(scene)
    return result | {"refusals": refusals, "scheme": scheme.scheme_name}


def recorded_attempt(
    name: str,
    folder: Path,
    plant_type: PlantType,
    model: Model,
    replay: Recording,
    seed: int,
    wishes: list[str] | None = None,
    changes: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """As `bci demo --replay` does it."""
    generator, changes = RecordedTrials([replay], seed), {"seed": seed, **(changes or {})}
    decode = Decoding(model, generator.info)
    return attempt(name, folder, plant_type, decode, changes, generator, None, wishes, model)
