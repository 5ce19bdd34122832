"""A whole task without ROS, faster than real time, wired from the same plan as a live run."""

from contextlib import suppress

from bci_bringup.tasks.gestures import assign_gestures
from bci_bringup.tasks.plan import plan_machine
from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.sources import source_nodes
from bci_bringup.tasks.task import load_task
from bci_core.errors import BciError
from bci_core.messages import REST, Intent, Interlock, Signal
from bci_core.moment import Moment
from bci_decoding.online.stream import StreamDecoder
from bci_intent_fsm.machine import StateMachine
from robot_bridges.arm.bridge import ArmBridge
from robot_bridges.drivers.ag95 import Grip, Register
from robot_bridges.gripper import GripperStatus
from robot_bridges.teleop.bridge import TeleopBridge
from robot_sim.devices.mobile_base import MobileBase
from robot_sim.fright_trigger import FrightTrigger
from robot_sim.operator import Operator
from robot_sim.referee import Referee
from robot_sim.signals.fright import Frightened
from robot_sim.signals.recorded import RecordedTrials
from robot_sim.signals.synthetic import synthetic_person
from robot_sim.worlds import build_world

START = 1.0


class WiredGripper:
    def __init__(self, device):
        self._device = device

    @property
    def status(self):
        return GripperStatus(initialised=True, moving=self._device.read(Register.GRIP) == Grip.MOVING)

    def move(self, opening):
        self._device.write(Register.TARGET, round(1000 * opening))

    def halt(self):
        pass


class ArmPlant:
    """A plant is a bridge and its simulated robot. It gives the bridge's fault, or "", for each step."""

    step_s = 0.05

    def __init__(self, robot, now, warn):
        settings, self._now = robot.simulator.settings, now
        self.world = build_world(settings)
        self.bridge = ArmBridge(robot.bridge.settings, WiredGripper(self.world.gripper), self._receive, warn)

    def step(self, now):
        self._now = now
        self.world.advance(now.steady)
        self.bridge.on_joints(self.world.joint_state(now.steady), now)
        self.bridge.on_controller(self.world.controller_state(now.steady), now)
        self.bridge.on_interlock(Interlock("simulator"), now)
        self.bridge.tick(now)
        return self.bridge.fault(now)

    def _receive(self, trajectory):
        assert self.world.controller.receive(trajectory, self._now.steady) == ""


class BasePlant:
    step_s = 0.05

    def __init__(self, robot, now, warn):
        self._now, self.world = now, MobileBase(robot.simulator.settings, now.steady)
        self.bridge = TeleopBridge(
            robot.bridge.settings, lambda drive: self.world.receive(drive, self._now.steady)
        )

    def step(self, now):
        self._now = now
        self.world.advance(now.steady)
        self.bridge.tick(now)
        return self.bridge.permit.fault


def perfect(mistake=lambda label: label):
    """A decoder that knows what is performed, except for its `mistake`."""

    def decode(generator, time):
        label = mistake(generator.label)
        return [Intent(time, label, accepted=label != REST)]

    return decode


def attempt(name, folder, plant_type, decode=None, changes=None, generator=None, gestures=None, wishes=None):
    """The referee's result, with the bridge's refusals. `wishes` fills with what the operator meant."""
    task = load_task(name, changes or {})
    robot = plan_robot(task, folder, use_sim_time=False)
    scheme = plan_machine(task, robot, gestures or task.file.default_gestures).settings
    settings = {node.name: node.settings for node in source_nodes(task, scheme)}
    generator = generator or synthetic_person(task.arguments.synthetic, 0)
    decode, wishes, refusals, now = (
        decode or perfect(),
        [] if wishes is None else wishes,
        [],
        Moment(START, START),
    )
    machine = StateMachine(scheme.model_copy(update={"interlocks": ()}))
    referee = Referee(settings["referee"], now.steady)
    plant = plant_type(robot, now, refusals.append)

    def announce(wish):
        referee.on_wish(wish)
        wishes.extend([wish.label] if wish.label != REST else [])

    operator = Operator(settings["simulated_operator"], generator, announce)
    fright = isinstance(generator, Frightened) and FrightTrigger(settings["simulated_operator"], generator)
    while (result := referee.result(now.steady)) is None:
        time = now.steady + plant.step_s
        now = Moment(time, time)
        assert plant.step(now) == ""
        for intent in decode(generator, time):
            if command := machine.on_intent(intent, now):
                plant.bridge.on_command(command, now)
                referee.on_command(command)
        if hasattr(decode, "monitor") and (interlock := decode.monitor.interlock(time)):
            machine.on_interlock(interlock, now)
        if referee.wants_rearm:
            with suppress(BciError):
                machine.rearm(now)
        status, scene = machine.status(now), plant.world.scene()
        plant.bridge.on_state(status, now)
        referee.on_state(status, time)
        referee.on_scene(scene)
        operator.see_state(status, time)
        operator.see_scene(scene, time)
        operator.tick(time)
        if fright:
            fright.see_state(status, time)
            fright.see_scene(scene)
    return result | {"refusals": refusals}


def decoding(model, info, monitor=None):
    """The real decoder, and any fear `monitor`, on the performer's signal."""
    decoder, sent = StreamDecoder(model, info), [0]

    def decode(generator, time):
        index, sent[0] = sent[0], round((time - START) * info.rate)
        signal = Signal(START + index / info.rate, index, generator.read(sent[0] - index))
        intents = decoder.push(signal)
        if monitor:
            for intent in intents:
                monitor.on_intent(intent)
            monitor.on_signal(signal)
        return intents

    if monitor:
        decode.monitor = monitor
        monitor.on_info(info)
    return decode


def recorded_attempt(name, folder, plant_type, model, replay, seed, wishes=None):
    """As `bci demo --replay` does it."""
    generator = RecordedTrials([replay], seed)
    gestures = assign_gestures(load_task(name, {}).file.default_gestures, {}, model.reliability, model.switch)
    decode = decoding(model, generator.info)
    return attempt(name, folder, plant_type, decode, {"seed": seed}, generator, gestures, wishes)
