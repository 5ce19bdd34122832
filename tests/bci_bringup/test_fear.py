"""`fear:=MODEL` in the plan of every task."""

import pytest

from bci_bringup.tasks.plan import make_plan
from bci_bringup.tasks.task import load_task, task_names
from bci_core.errors import BciError
from bci_decoding.model import save_model
from bci_decoding.training.trainer import train
from robot_sim.signals.face import SyntheticFace
from robot_sim.signals.fright import fright_session
from support.fear import frights


@pytest.fixture(scope="module")
def fear_model(tmp_path_factory):
    path = tmp_path_factory.mktemp("fear") / "fear.bci"
    save_model(train([fright_session(SyntheticFace(0), 0, 3, 10)], "fear"), path)
    return str(path)


@pytest.fixture
def plan(tmp_path, synthetic_model, fear_model):
    def make(task="move_block", **assignments):
        given = {"model": str(synthetic_model), "fear": fear_model} | assignments
        return {node.name: node.settings for node in make_plan(load_task(task, given), tmp_path).nodes}

    return make


def flickers(task):
    return load_task(task, {}).arguments.synthetic == "ssvep"


@pytest.mark.parametrize("task", [task for task in task_names() if flickers(task)])
def test_tasks_with_flicker_require_it_and_excuse_nothing(plan, task, flicker_model):
    nodes = plan(task, model=str(flicker_model), fear="sim")
    assert "fear" in nodes["state_machine"].interlocks and nodes["fear_monitor"].gestures == ()


@pytest.mark.parametrize("task", [task for task in task_names() if not flickers(task)])
def test_every_other_task_requires_it_and_excuses_its_facial_gestures(plan, task):
    nodes = plan(task)
    assert "fear" in nodes["state_machine"].interlocks
    assert nodes["fear_monitor"].gestures == tuple(nodes["state_machine"].gestures.values())


def test_the_sudden_stage_is_for_the_simulator_alone(plan):
    assert plan("fear_stop")["arm_bridge"].routine.sudden
    real = plan("fear_stop", source="lsl", robot="aubo", port="none", **{"arm_bridge.routine.sudden": "true"})
    assert not real["arm_bridge"].routine.sudden


def test_it_can_be_left_out(plan):
    nodes = plan("fear_stop", fear="none")
    assert "fear_monitor" not in nodes and "fear" not in nodes["state_machine"].interlocks


def test_mistakes_are_named(plan, fear_model, synthetic_model, tmp_path):
    save_model(train([frights(0, 3, 10)], "fear"), tmp_path / "slow.bci")
    for assignments, problem in [
        ({"fear": str(synthetic_model)}, "is a model of face; train the monitor's"),
        ({"fear": "missing.bci"}, "no such model file"),
        ({"fear": str(tmp_path / "slow.bci")}, "the fear model is of 256 Hz and the task's of 1000 Hz"),
        ({"fear": "sim", "source": "lsl"}, "need a fear model of the same person"),
        ({"fear": ""}, "fear is empty"),
        ({"model": fear_model}, "fear gives no commands"),
    ]:
        with pytest.raises(BciError, match=problem):
            plan("fear_stop", **assignments)
    with pytest.raises(BciError, match="does not run without fear:="):
        plan("move_block", **{"fear": "", "fear_monitor.action": "slow"})
