"""The skill on an arm that follows exactly, with a detector and a gripper that the test controls."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from bci_bringup.tasks.task import merge
from bci_core.choices import HALT
from bci_core.errors import BciError
from bci_core.messages import Command, State
from bci_core.pick_and_place import (
    CHOOSE_AGAIN,
    GO_AHEAD,
    HAND_BACK,
    PUT_BACK,
    RESUME,
    TAKE_OVER,
    WAIT,
    DetectedObject,
    DetectedObjects,
)
from robot_bridges.gripper import GripperStatus
from robot_bridges.pick_and_place.settings import PickAndPlaceSettings
from robot_bridges.pick_and_place.skill import PickAndPlace
from support.arm import PAPER, Rig

SKILLED = {
    "pick_and_place": {"enabled": True, "hover_mm": 30, "preview_s": 0.3, "timeout_s": 0.5},
    "limits": {"speed": 0.25, "acceleration": 2, "joint_speed_share": 1},
    "steps": {"close": {"opening": 0}},
}


def block(name, x, y):
    return DetectedObject(name, (x, y, 0.0), (0.04, 0.04, 0.04), grasp_opening=0.09)


def mat(name, x, y):
    return DetectedObject(name, (x, y, 0.0), (0.09, 0.09, 0.0), is_place=True)


class Bench(Rig):
    def __init__(self, **changes):
        self.skill, self.held, self.slippery, self.seeing = None, None, False, True
        things = (
            block("far", 0.15, 0.6),
            block("near", 0.0, 0.48),
            mat("there", -0.15, 0.6),
            mat("here", 0.08, 0.45),
        )
        self.things = {thing.name: thing for thing in things}
        super().__init__((0.0, 0.5, 0.09), merge(PAPER, SKILLED), **changes)
        self.gripper.move = self._move_fingers
        self.gripper.status = GripperStatus(initialised=True, holding=False)
        self.skill = PickAndPlace(self.bridge, self.warnings.append)
        self.until(lambda: "near" in self.skill.offer)

    def _move_fingers(self, opening):
        tool = self.tool_mm / 1000
        if opening and self.held:
            self.things[self.held.name], self.held = replace(self.held, position=(*tool[:2], 0.0)), None
        for thing in list(self.things.values()):
            if not (opening or thing.is_place or self.slippery) and math.dist(thing.position, tool) < 0.03:
                self.held = self.things.pop(thing.name)
        self.gripper.status = GripperStatus(initialised=True, holding=bool(self.held))

    def wait(self, seconds):
        for _ in range(round(seconds / 0.03)):
            self.run(0.03)
            if self.seeing and self.steps % 12 < 3:
                self.skill.on_objects(DetectedObjects(self.now.ros, (*self.things.values(),)), self.now)
            self.skill.tick(self.now)

    def until(self, condition):
        for _ in range(600):
            if condition():
                return
            self.wait(0.03)
        pytest.fail(f"it stays at {self.skill.dialogue.prompt} {self.skill.offer}")

    def give(self, name):
        self.sequence += 1
        self.skill.on_command(Command(self.now.ros, name, self.now.ros + 0.6, self.sequence), self.now)

    def choose(self, *names):
        for name in names:
            self.until(lambda name=name: name in self.skill.offer)
            self.give(name)

    def finish(self):
        self.until(lambda: self.skill.offer not in ((), (HALT,)))
        return self.skill.dialogue.prompt

    def stands(self):
        self.wait(0.4)
        before = self.tool_mm
        self.wait(0.3)
        return math.dist(before, self.tool_mm) < 0.01

    def carrying(self):
        self.choose("near", "there", GO_AHEAD)
        self.until(lambda: self.held and self.tool_mm[0] < -20)

    def is_at(self, name, x, y):
        return math.dist(self.things[name].position[:2], (x, y)) < 0.002


def test_nothing_moves_before_the_plan_is_shown_and_confirmed():
    bench = Bench()
    assert bench.skill.offer == ("near", "far", TAKE_OVER)
    bench.choose("near")
    assert bench.finish() == "Where shall the near go?" and bench.skill.offer == (
        "here",
        "there",
        CHOOSE_AGAIN,
    )
    bench.give("here")
    bench.until(lambda: bench.skill.dialogue.path)
    bench.give(GO_AHEAD)
    assert bench.finish() == "Move the near to here?" and bench.trajectories == []
    assert bench.warnings == ["go ahead was dropped: it is not on offer"]

    shown = np.array(bench.skill.dialogue.path)
    bench.give(GO_AHEAD)
    assert bench.finish().startswith("Done") and bench.is_at("near", 0.08, 0.45)
    dense = np.vstack([np.linspace(a, b, 100) for a, b in pairwise(shown)])
    assert np.linalg.norm(bench.tool_path()[:, None] - dense, axis=2).min(axis=1).max() < 0.002
    assert bench.skill.offer[:2] == ("far", "near")
    bench.choose("far")
    bench.finish()
    assert bench.skill.offer == ("there", CHOOSE_AGAIN)


@pytest.mark.parametrize(("answer", "ends_at"), [([RESUME], (-0.15, 0.6)), ([PUT_BACK, GO_AHEAD], (0, 0.48))])
def test_any_command_halts_and_the_person_says_what_follows(answer, ends_at):
    bench = Bench()
    bench.carrying()
    bench.give("left")
    assert bench.stands() and bench.skill.offer == (WAIT, RESUME, PUT_BACK, CHOOSE_AGAIN, TAKE_OVER)
    bench.choose(*answer)
    assert bench.finish().startswith("Done") and bench.is_at("near", *ends_at)


def test_the_person_takes_over_by_steps_and_hands_back():
    bench = Bench()
    bench.carrying()
    bench.choose(HALT, TAKE_OVER)
    bench.wait(0.5)
    before = bench.tool_mm
    bench.give("right/2")
    bench.wait(0.6)
    assert bench.tool_mm - before == pytest.approx([15, 0, 0], abs=0.1)
    bench.choose(HAND_BACK, "here", GO_AHEAD)
    assert bench.finish().startswith("Done") and bench.is_at("near", 0.08, 0.45)


@pytest.mark.parametrize("state", [State.OFF, State.STOPPED, None])
def test_only_resume_goes_on_after_control_has_ended(state):
    bench = Bench()
    bench.choose("far", "here", GO_AHEAD)
    bench.wait(0.3)
    bench.state = state
    assert bench.stands()
    bench.give(RESUME)
    for bench.state in (State.STOPPED, State.OFF, State.ON):
        bench.wait(0.1)
    assert bench.stands()
    bench.choose(RESUME)
    bench.until(lambda: bench.held)


def test_a_command_that_was_never_on_offer_stops():
    bench = Bench()
    bench.choose("far", "here", GO_AHEAD)
    bench.give("dance")
    assert bench.stands() and "unknown" in bench.bridge.fault(bench.now)


def test_a_silent_detector_halts():
    bench = Bench()
    bench.choose("far", "here", GO_AHEAD)
    bench.seeing = False
    assert bench.finish() == "Halted. Waiting for the camera." and bench.stands()
    assert RESUME not in bench.skill.offer


def test_a_missed_grasp_is_said_and_the_arm_backs_off():
    bench = Bench()
    bench.slippery = True
    bench.choose("near", "here", GO_AHEAD)
    assert bench.finish() == "The gripper missed the near. What shall be moved?"
    assert bench.tool_mm[2] > 80 and "near" in bench.skill.offer


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (block("far", 0.15, 0.58), "The far has moved"),
        (mat("here", 0.1, 0.45), "Here has moved"),
        (block("near", 0.09, 0.45), "The near is in the way"),
    ],
)
def test_a_change_on_the_table_ends_the_plan(change, said):
    bench = Bench()
    bench.choose("far", "here", GO_AHEAD)
    bench.things[change.name] = change
    assert bench.finish() == f"{said}. What shall be moved?" and bench.stands() and not bench.held


def test_a_plan_is_void_once_the_arm_was_moved_by_hand():
    bench = Bench()
    bench.choose("far", "here", GO_AHEAD, HALT)
    bench.state = State.OFF
    bench.wait(0.5)
    bench.blocked = True
    for _ in range(10):
        bench.joints = bench.joints + 0.003
        bench.wait(0.03)
    bench.until(lambda: RESUME not in bench.skill.offer)
    assert bench.finish().startswith("The arm has been moved")


@pytest.mark.parametrize(
    ("change", "choices", "said"),
    [
        (block("far", 0.4, 0.6), ["far"], "The far cannot be taken: it is outside the workspace"),
        (replace(block("far", 0.15, 0.6), grasp_opening=0), ["far"], "The far cannot be taken: the fingers"),
        (mat("there", -0.4, 0.6), ["near", "there"], "The near cannot go to there: it is outside the"),
    ],
)
def test_a_goal_out_of_reach_is_said_before_anything_moves(change, choices, said):
    bench = Bench()
    bench.things[change.name] = change
    bench.wait(0.15)
    bench.choose(*choices)
    assert bench.finish().startswith(said) and bench.trajectories == []


def test_the_gripper_zone_holds_for_a_plan():
    bench = Bench(gripper_zone={"low_m": [-0.1, 0.4, 0], "high_m": [0.1, 0.55, 0.05]})
    bench.choose("near", "there")
    assert "the gripper may not work there" in bench.finish() and bench.trajectories == []


@pytest.mark.parametrize(
    "thing",
    [
        block("open", 0, 0.6),
        block(HALT, 0, 0.6),
        block("up/2", 0, 0.6),
        block("two\nlines", 0, 0.6),
        block("lost", math.nan, 0.6),
        block("in millimetres", 100, 600),
    ],
)
def test_a_detectors_bad_object_is_left_out_and_named_once(thing):
    bench = Bench()
    bench.things[thing.name] = thing
    bench.wait(0.3)
    assert bench.skill.offer == ("near", "far", TAKE_OVER) and len(bench.warnings) == 1


@pytest.mark.parametrize("name", [GO_AHEAD, "switch", "", "no. 1"])
def test_a_place_needs_a_name_of_its_own(name):
    with pytest.raises(BciError, match="places"):
        PickAndPlaceSettings.parse({"places": {name: {"position_m": [0, 0.5, 0]}}}, "test")


@pytest.mark.parametrize("seed", range(2))
def test_whatever_is_chosen_the_arm_sets_off_only_when_told_to(seed):
    bench, random = Bench(), np.random.default_rng(seed)
    for _ in range(25):
        bench.finish() if random.random() < 0.2 else bench.wait(random.uniform(0.2, 0.6))
        options = [name for name in bench.skill.offer if name not in bench.settings.steps] or [HALT]
        name = options[min(random.geometric(0.6), len(options)) - 1]
        bench.give(name)
        if name not in (GO_AHEAD, RESUME):
            assert bench.skill.offer != (HALT,) and (name != HALT or bench.stands())
    assert bench.bridge.permit.granted and all(map(bench.settings.workspace.holds, bench.tool_path() + 1e-5))
