"""A bridge drops its motion after a long pause, whoever was late, and then takes only a new gesture."""

import numpy as np
import pytest

from bci_core.messages import ORPHANED, REST, Command, ControlState, Interlock, State
from bci_core.moment import Moment
from robot_bridges.permit import Permit
from support.arm import Rig
from support.session import Session


@pytest.mark.parametrize(
    ("what", "value"), [("alive", False), ("state", None), ("reporting", False), ("paused", True)]
)
def test_the_arm_stands_until_a_new_gesture_and_needs_no_rearm(what, value):
    rig = Rig(steps={"right": {"x_mm": 200}})
    rig.command("right")
    rig.run(0.4)
    before = getattr(rig, what)
    setattr(rig, what, value)
    assert 0 < rig.seconds_to_rest() <= 0.23
    setattr(rig, what, before)
    assert rig.seconds_to_rest() == 0
    rig.command("right", repeat=True)
    assert rig.seconds_to_rest() == 0 and rig.bridge.fault(rig.now) == ""
    np.testing.assert_allclose(rig.step("up"), (0, 0, 30), atol=0.01)


def at(seconds):
    return Moment(seconds, seconds)


@pytest.fixture
def permit():
    permit = Permit(0.3, stop_after_s=2.0)
    for state in (State.OFF, State.ON):
        permit.on_state(ControlState(0, state), at(0))
    return permit


def test_a_command_that_waited_out_the_pause_is_refused_though_it_has_not_expired(permit):
    for seconds in (0.4, 0.45, 0.55):
        permit.on_state(ControlState(seconds, State.ON), at(seconds))
    assert permit.granted
    assert "a long pause came between" in permit.refusal(Command(0.1, "up", 0.7, 1), at(0.55))
    assert permit.refusal(Command(0.55, "up", 1.1, 2), at(0.56)) == ""


def test_the_state_machines_halt_counts_whatever_the_bridges_own_timeout(permit):
    permit.on_state(ControlState(0.1, State.ON, "halted, since", paused=True), at(0.1))
    assert (permit.granted, permit.untold) == (False, False)


def test_a_bridge_that_drops_a_motion_by_itself_has_the_person_told():
    session, permit = Session().switched_on(), Permit(0.3, stop_after_s=2.0)
    for state in (State.OFF, State.ON):
        permit.on_state(ControlState(session.now.ros, state), session.now)
    permit.suspend(session.now)
    for _ in range(30):
        session.play(REST, 0.05, interlock=False)
        session.machine.on_interlock(Interlock("arm", late=permit.untold), session.now)
        permit.on_state(session.status, session.now)
    assert session.status.reason.startswith("halted, since arm")
    assert (session.status.paused, permit.granted) == (False, True)


def test_a_fault_during_the_pause_still_latches(permit):
    permit.check(at(0.4))
    permit.revoke("broken")
    permit.on_state(ControlState(1, State.ON), at(1))
    assert (permit.granted, permit.fault) == (False, "broken")


def test_a_state_machine_that_is_restarted_within_the_pause_must_begin_stopped(permit):
    permit.on_state(ControlState(1, State.OFF, ready=False), at(1))
    assert permit.fault == ORPHANED


@pytest.mark.parametrize(("held_up", "latches"), [(False, True), (True, False)])
def test_an_arm_that_falls_behind_is_a_fault_unless_there_has_just_been_a_pause(held_up, latches):
    rig = Rig(steps={"right": {"x_mm": 200}})
    rig.command("right")
    rig.run(0.3)
    rig.paused = held_up
    rig.run(0.1)
    rig.paused, rig.obeying = False, False
    rig.run(2)
    assert ("does not follow" in rig.bridge.fault(rig.now)) == latches
    assert any("the move was dropped" in text for text in rig.warnings) != latches
    del rig.trajectories[:]
    rig.run(1)
    assert not rig.trajectories
    rig.command("right")
    rig.run(2)
    assert "does not follow" in rig.bridge.fault(rig.now)
