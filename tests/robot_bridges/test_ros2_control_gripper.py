"""Grippers behind ros2_control's controllers: the rules offline, and against a real action server."""

import time

import pytest
from benchmarks._wired_controller import WiredController
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.task import load_task
from bci_core.errors import BciError
from control_msgs.action import GripperCommand, ParallelGripperCommand
from control_msgs.msg import GripperCommand as GripperGoal
from robot_bridges.arm.settings import GripperSettings
from robot_bridges.drivers.ros2_control import Outcome
from robot_bridges.joints import JointState
from robot_bridges.nodes.gripper_link import link_gripper
from robot_sim.devices.ag95 import STROKE, SimulatedAg95
from robot_sim.devices.gripper_controller import SimulatedGripperController
from robot_sim.nodes.gripper_server import GripperServer

ROBOTIQ = {"interface": "gripper_command", "topic": "robotiq/gripper_cmd", "joints": "knuckle"}
ROBOTIQ |= {"open": 0, "closed": 0.79}
# In metres, where the controller's tolerance of 0.01 is a quarter of the stroke.
PANDA = {"interface": "parallel_gripper_command", "topic": "hand/gripper_cmd", "joints": "finger"}
PANDA |= {"open": 0.04, "closed": 0}
TRAJECTORY = {"interface": "joint_trajectory", "topic": "hand/joint_trajectory", "joints": ["left", "right"]}
TRAJECTORY |= {"open": [0.03, -0.03], "closed": 0, "stroke_s": 0.7}
BLIND = ROBOTIQ | {"joints": []}
every_kind = pytest.mark.parametrize("kind", [ROBOTIQ, PANDA, TRAJECTORY], ids=lambda kind: kind["interface"])


class Hand:
    """Fingers that follow their set point, as far as an object of `width` between them lets them."""

    def __init__(self, kind, width=0.0):
        self.settings, self.width, self.fingers = GripperSettings(**kind), width, SimulatedAg95(STROKE)
        self.controller = SimulatedGripperController(self.settings, self.fingers)
        self.set_point = self.gap = STROKE

    def step(self, seconds):
        self.gap = max(self.set_point, min(self.width, self.gap))
        self.set_point = self.fingers.step(self.gap, seconds)

    @property
    def state(self):
        return JointState(0, dict(zip(self.settings.joints, self.controller.positions, strict=False)), {})


class Bench(Hand):
    def __init__(self, kind, width=0.0):
        super().__init__(kind, width)
        self.link, self.reporting, self.jammed = WiredController(self.settings, self.controller), True, False
        self.gripper = self.link.gripper
        self.run(0.1)

    def run(self, seconds):
        for _ in range(round(seconds / 0.02)):
            if not self.jammed:
                self.step(0.02)
            self.link.exchange(self.state if self.reporting else None, self.link.now + 0.02)
        return self.gripper.status

    def move(self, opening):
        self.gripper.move(opening)
        while self.run(0.02).moving:
            pass
        return self.gripper.status


@pytest.mark.parametrize("kind", [ROBOTIQ, PANDA, TRAJECTORY, BLIND])
def test_a_grasp_is_told_from_a_miss(kind):
    bench = Bench(kind, width=0.04)
    assert bench.move(0).holding and bench.run(0.1).holding and bench.set_point == 0
    assert bench.move(0.6).holding is False and bench.gap == pytest.approx(0.6 * STROKE, abs=0.002)
    bench.width = 0
    status = bench.move(0)
    assert status.holding is False and not (status.fault or status.dropped) and bench.gap < 0.002


@every_kind
def test_a_lost_object_is_reported(kind):
    bench = Bench(kind, width=0.04)
    bench.move(0)
    assert not bench.run(2).dropped
    bench.width = 0
    assert bench.run(1).dropped and not bench.move(1).dropped


@every_kind
@pytest.mark.parametrize("after_s", [0, 0.3, 0.56])
def test_a_halt_stops_the_fingers_even_once_the_goal_counts_as_reached(kind, after_s):
    bench = Bench(kind)
    bench.gripper.move(0)
    bench.run(after_s)
    gap = bench.gap
    bench.gripper.halt()
    status = bench.run(1)
    assert bench.gap == pytest.approx(gap, abs=0.006) and not (
        status.moving or status.fault or status.holding
    )


@every_kind
@settings(max_examples=15)
@given(st.lists(st.tuples(st.sampled_from(["halt", "close"]), st.floats(0, 0.5)), max_size=5))
def test_no_halt_or_second_close_loosens_a_grasp(kind, requests):
    bench = Bench(kind, width=0.04)
    bench.gripper.move(0)
    bench.run(0.8)  # an action's stall is yet to be reported
    for request, seconds in requests:
        bench.gripper.halt() if request == "halt" else bench.gripper.move(0)
        bench.run(0.04)
        assert bench.set_point == 0
        bench.run(seconds)
    assert bench.run(2).holding


@every_kind
def test_fingers_that_do_not_move_are_a_fault_that_passes(kind):
    bench = Bench(kind)
    bench.jammed = True
    status = bench.move(0)
    assert f"left {bench.settings.joints[0]} at" in status.fault and not status.holding
    assert not bench.run(1.1).fault


@pytest.mark.parametrize("outcome", [Outcome.REJECTED, Outcome.ABORTED, Outcome.CANCELED])
def test_a_goal_that_fails_is_a_fault(outcome):
    bench = Bench(ROBOTIQ)
    bench.gripper.move(0)
    bench.gripper.on_outcome(outcome)
    assert bench.run(0.02).fault == f"the gripper on {ROBOTIQ['topic']} {outcome.value}"


def test_silence_is_a_fault():
    bench = Bench(ROBOTIQ)
    bench.reporting = False
    assert "fell silent" in bench.run(0.6).fault
    bench.link.ready = False
    assert "is its driver running?" in bench.run(0.02).fault
    bench = Bench(BLIND)
    bench.controller.update = lambda now: None
    assert "did not finish" in bench.move(0).fault


@every_kind
def test_it_grasps_lets_go_and_halts_over_ros(graph, kind):
    hand, node, states = Hand(kind, width=0.08), graph.probe, []
    server = GripperServer(node, hand.settings, hand.controller, time.monotonic)
    node.listen, node.every = (lambda topic, callback: states.append(callback)), node.create_timer
    gripper = link_gripper(node, hand.settings, "joint_states")

    def tick():
        hand.step(0.02)
        server.update()
        states[0](hand.state)

    node.create_timer(0.02, tick)
    graph.until(lambda: not gripper.status.fault)
    gripper.move(0)
    graph.until(lambda: not gripper.status.moving)
    assert gripper.status.holding and hand.gap == 0.08
    gripper.move(1)
    graph.until(lambda: not gripper.status.moving)
    assert gripper.status.holding is False and hand.gap > 0.09
    hand.width = 0
    gripper.move(0)
    gripper.halt()  # before the goal has been accepted
    graph.until(lambda: not gripper.status.moving)
    assert hand.gap > 0.03 and not gripper.status.fault


def test_the_actions_have_the_fields_of_control_msgs():
    def fields(action):
        return [
            [*part.get_fields_and_field_types().items()]
            for part in (action.Goal, action.Result, action.Feedback)
        ]

    flags = [("stalled", "boolean"), ("reached_goal", "boolean")]
    result, state = (
        [("position", "double"), ("effort", "double"), *flags],
        ("state", "sensor_msgs/JointState"),
    )
    assert fields(GripperCommand) == [[("command", "control_msgs/GripperCommand")], result, result]
    assert [*GripperGoal.get_fields_and_field_types().items()] == [
        ("position", "double"),
        ("max_effort", "double"),
    ]
    assert fields(ParallelGripperCommand) == [[("command", state[1])], [state, *flags], [state]]


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"interface": "ag95"}, "set interface to"),
        ({"open": []}, "needs open"),
        ({"closed": 0}, "must differ"),
        ({"closed": 45}, "radians or metres"),
        ({"joints": ["a", "b"]}, "one joint"),
        ({"closed": [0.7, 0.7]}, "one for each of joints"),
    ],
)
def test_a_slip_in_the_grippers_settings_is_named(change, complaint):
    with pytest.raises(BciError, match=complaint):
        GripperSettings.parse(ROBOTIQ | change, "test")


def test_it_needs_no_port_and_a_simulated_run_cannot_reach_the_real_one(tmp_path):
    def planned(**arguments):
        gripper = {f"arm_bridge.gripper.{key}": value for key, value in ROBOTIQ.items()}
        return plan_robot(
            load_task("move_block", gripper | arguments), tmp_path, False
        ).bridge.settings.gripper

    assert planned(robot="real", source="lsl").topic == ROBOTIQ["topic"]
    assert planned().topic == f"sim/{ROBOTIQ['topic']}"
    with pytest.raises(BciError, match="leave it out"):
        planned(robot="real", source="lsl", port="/dev/ttyUSB0")
