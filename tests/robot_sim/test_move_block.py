"""The whole task without ROS, faster than real time, with a perfect decoder."""

import math

import pytest

from bci_bringup.tasks.task import load_task
from bci_core.messages import REST, Command, ControlState, Event, Intent, State
from bci_core.moment import Moment
from bci_intent_fsm.machine import StateMachine
from bci_intent_fsm.settings import StateMachineSettings
from robot_bridges.arm.bridge import ArmBridge
from robot_bridges.arm.settings import ArmBridgeSettings
from robot_bridges.drivers.ag95 import Register
from robot_bridges.gripper import GripperStatus
from robot_sim.footprint import intersection_over_union
from robot_sim.operator import HELD, ONCE, Operator
from robot_sim.referee import Referee
from robot_sim.scene import Box
from robot_sim.settings import ArmSimulatorSettings, OperatorSettings, RefereeSettings
from robot_sim.signals.face import SyntheticFace
from robot_sim.worlds import move_block
from support.arm import PAPER

GESTURES = load_task("move_block", {}).file.default_gestures
UPRIGHT = (1, 0, 0, 0)


class WiredGripper:
    status = GripperStatus(initialised=True)

    def __init__(self, device):
        self.move = lambda opening: device.write(Register.TARGET, round(1000 * opening))

    def halt(self):
        pass


def attempt(decode=lambda label: label, rest_only=False, time_limit_s=120):
    world, face, time = move_block.build(ArmSimulatorSettings(gripper_port="")), SyntheticFace(), 1.0
    referee = Referee(RefereeSettings(rest_only=rest_only, time_limit_s=time_limit_s), time)
    operator = Operator(
        OperatorSettings(stream="", gestures=GESTURES, rest_only=rest_only), face, referee.on_wish
    )
    machine = StateMachine(StateMachineSettings(gestures=GESTURES))
    bridge = ArmBridge(
        ArmBridgeSettings(**PAPER),
        WiredGripper(world.gripper),
        lambda t: world.controller.receive(t, time),
        print,
    )
    while (result := referee.result(time)) is None:
        time += 0.05
        now, label = Moment(time, time), decode(face.label)
        world.advance(time)
        bridge.on_joints(world.joint_state(time), now)
        if command := machine.on_intent(Intent(time, label, accepted=label != REST), now):
            bridge.on_command(command, now)
            referee.on_command(command)
        for listener in (referee.on_state, operator.see_state):
            listener(machine.status(now), time)
        bridge.on_state(machine.status(now), now)
        bridge.tick(now)
        assert not bridge.fault(now)
        referee.on_scene(world.scene())
        operator.see_scene(world.scene(), time)
        operator.tick(time)
    return result


def test_the_operator_places_the_block():
    result = attempt()
    assert result["success"] and result["iou"] > 0.9
    assert (result["wrong_commands"], result["missed_gestures"]) == (0, 0)
    assert result["commands"] > result["gestures"]  # some were held


def test_a_wrong_open_drops_the_block_and_fails():
    result = attempt(lambda label: GESTURES["open"] if label == GESTURES["forward"] else label)
    assert (result["success"], result["wrong_commands"]) == (False, 1)
    assert result["failure"].startswith("the block fell")


def test_a_gesture_that_is_never_recognised_runs_out_of_time():
    result = attempt(lambda label: REST if label == GESTURES["up"] else label, time_limit_s=15)
    assert result["failure"] == "out of time: the block is still in the gripper"
    assert result["missed_gestures"] >= 2


def test_at_rest_the_block_stays_in_place():
    result = attempt(rest_only=True, time_limit_s=20)
    assert (result["success"], result["commands"], result["iou"]) == (True, 0, 0)
    assert result["moved_mm"] < 0.2


@pytest.mark.parametrize(
    ("kind", "stamps", "wrong"),
    [(ONCE, [1.5], 0), (ONCE, [1.5, 2.2], 1), (HELD, [1.5, 2.2], 0), (HELD, [0.9], 1), (HELD, [4.0], 1)],
)
def test_the_referee_counts_commands_that_were_not_meant(kind, stamps, wrong):
    referee = Referee(RefereeSettings(rest_only=True, time_limit_s=5), 0)
    referee.on_state(ControlState(0, State.OFF, ready=True), 0)
    referee.on_wish(Event(1.0, 0, "up", kind))
    referee.on_wish(Event(3.0, 0, REST, ONCE))
    for stamp in stamps:
        referee.on_command(Command(stamp, "up", stamp + 1, 1))
    result = referee.result(6)
    assert (result["wrong_commands"], result["success"]) == (wrong, False)


@pytest.mark.parametrize(
    ("position", "orientation", "expected"),
    [
        ((0, 0, 5), UPRIGHT, 1),
        ((0.5, 0, 0), UPRIGHT, 1 / 3),
        ((0.5, 0.5, 0), UPRIGHT, 1 / 7),
        ((2, 0, 0), UPRIGHT, 0),
        ((0, 0, 0), (math.cos(math.pi / 8), 0, 0, math.sin(math.pi / 8)), 1 / math.sqrt(2)),
    ],
)
def test_intersection_over_union(position, orientation, expected):
    target = Box((0, 0, 0), UPRIGHT, (1, 1, 0.01))
    assert intersection_over_union(Box(position, orientation, (1, 1, 1)), target) == pytest.approx(expected)
