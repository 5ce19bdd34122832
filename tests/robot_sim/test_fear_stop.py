"""Fear in whole tasks, without ROS: the real decoder and monitor on synthetic signals."""

import pytest

from bci_bringup.tasks.task import load_task
from bci_decoding.training.trainer import train
from robot_sim.signals.face import SyntheticFace
from robot_sim.signals.fright import Frightened, fright_session
from robot_sim.signals.generator import calibrate
from support import offline
from support.fear import monitor_of

SHORT = {"arm_bridge.routine.motions": 5, "arm_bridge.routine.sudden_from": 5}


@pytest.fixture(scope="module")
def models():
    face = train([calibrate(SyntheticFace(99), rounds=4)], "face")
    return face, train([fright_session(SyntheticFace(98), 98, calm_s=20)], "fear")


@pytest.fixture
def attempt(models, tmp_path):
    def run(name, changes, plant=offline.ArmPlant, person=None, **settings):
        face, fear = models
        person = person or Frightened(SyntheticFace(0), 0)
        monitor = monitor_of(fear, load_task(name, {}).file.default_gestures.values(), **settings)
        decode = offline.Decoding(face, person.info, monitor)
        return offline.attempt(name, tmp_path, plant, decode, changes | {"referee.result_file": "-"}, person)

    return run


def test_fear_stops_the_sudden_stage_and_the_switch_gesture_does_not(attempt):
    result = attempt("fear_stop", SHORT)
    assert (result["success"], result["false_stops"], result["commands"]) == (True, 0, 1)
    assert 0.9 < result["alarm_delay_s"] <= result["stop_delay_s"] < 3.5


def test_a_person_who_stays_calm_stops_nothing(attempt):
    result = attempt("fear_stop", SHORT | {"arm_bridge.routine.motions": 2}, person=SyntheticFace(0))
    assert result["failure"] == "fear did not stop the sudden motion" and "stop_delay_s" not in result


def test_a_stop_in_the_slow_stage_is_counted_and_re_armed(attempt):
    result = attempt("fear_stop", SHORT | {"simulated_operator.fright_after_s": 3})
    assert (result["success"], result["false_stops"], result["commands"]) == (True, 1, 2)


def test_facial_commands_pass_the_monitor_only_because_they_are_excused(attempt):
    assert attempt("teleop", {}, offline.BasePlant)["success"]
    result = attempt("teleop", {}, offline.BasePlant, excuse_gestures=False)
    assert result["failure"] == "stopped: fear: the person seems afraid"
