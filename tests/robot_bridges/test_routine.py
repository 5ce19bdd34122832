"""The arm under the settings of fear_stop."""

import numpy as np
import pytest

from bci_bringup.tasks.task import load_task
from bci_core.messages import Interlock, State
from robot_bridges.arm.routine import Routine
from robot_bridges.arm.settings import Limits, RoutineSettings
from robot_bridges.arm.stages import StageEvents
from support.arm import STEP, Rig

FEAR_STOP = load_task("fear_stop", {}).file.parameters["arm_bridge"]


def path_of(simulator, seconds, **routine):
    rig = Rig((0.0, 0.52, 0.22), FEAR_STOP, routine=routine)
    for _ in range(round(seconds / 0.1)):
        if simulator:
            rig.bridge.on_interlock(simulator, rig.now)
        rig.run(0.1)
    assert (rig.bridge.fault(rig.now), rig.warnings) == ("", [])
    return rig, rig.tool_path()


def test_slow_strokes_of_2_6_s_and_then_darts():
    _, path = path_of(Interlock("simulator"), 12, motions=4, sudden_from=4, sudden_s=2)
    speeds = np.linalg.norm(np.diff(path, axis=0), axis=1) / STEP
    aside = np.flatnonzero(np.abs(path[:, 0]) > 0.001)[0]
    assert aside * STEP == pytest.approx(0.2 + 3 * 2.61, abs=0.15)
    assert path[:aside, 2].min() == pytest.approx(0.07, abs=1e-3)
    assert speeds[: aside - 20].max() < 0.07 and speeds[aside:].max() > 0.3 and not speeds[-50:].any()


@pytest.mark.parametrize("simulator", [None, Interlock("simulator", "another robot"), Interlock("arm")])
def test_an_arm_that_may_be_real_never_darts(simulator):
    _, path = path_of(simulator, 6.5, motions=2, sudden_from=1)
    assert np.abs(path[:, 0]).max() < 1e-4 and np.abs(np.diff(path[:, 2])).max() / STEP < 0.07
    assert path[-1, 2] == pytest.approx(0.22, abs=1e-3) and np.ptp(path[-50:, 2]) == 0


def test_it_moves_only_while_control_is_on():
    rig, _ = path_of(None, 1)
    rig.state = State.STOPPED
    assert rig.seconds_to_rest() <= 0.1
    rig.state = State.OFF
    assert rig.seconds_to_rest() == 0
    rig.state = State.ON
    assert rig.seconds_to_rest() > 1


def test_an_arm_that_was_jogged_away_strokes_where_it_now_is():
    routine = Routine(RoutineSettings(), Limits())
    routine.next_leg(np.array([0.0, 0.5, 0.22]), 0, simulated=False)
    assert routine.next_leg(np.array([0.2, 0.4, 0.25]), 9, simulated=False).goal == pytest.approx(
        [0.2, 0.4, 0.1]
    )


@pytest.mark.parametrize(
    ("simulator", "labels"), [(Interlock("simulator"), ["rest", "fear"]), (None, ["rest"])]
)
def test_the_calm_and_the_darts_are_events(simulator, labels):
    rig = Rig((0.0, 0.52, 0.22), FEAR_STOP, routine={"motions": 3, "sudden_from": 3, "sudden_s": 1})
    stages, events, began = StageEvents(1.0), [], rig.now.ros
    for _ in range(90):
        if simulator:
            rig.bridge.on_interlock(simulator, rig.now)
        rig.run(0.1)
        events += stages.follow(rig.bridge.stage, rig.now.ros)
    assert [event.label for event in events] == labels
    if simulator:
        assert events[0].onset + events[0].duration == pytest.approx(events[1].onset)
        assert (events[1].onset - began, events[1].duration) == pytest.approx((2 * 2.61, 1), abs=0.25)
