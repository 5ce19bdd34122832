"""What a stranger's bridge or source cannot get past the plan."""

import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

from bci_acquisition.sources import SOURCES
from bci_bringup.tasks import sources
from bci_bringup.tasks.robots import BRIDGES, arm, plan_robot
from bci_bringup.tasks.task import load_task
from bci_core.errors import BciError


def with_bridge(robot, **changes):
    return replace(robot, bridge=robot.bridge.but(**changes))


@pytest.mark.parametrize(
    ("spoil", "problem"),
    [
        (lambda robot: replace(robot, simulator=None), "has no simulator; give robot:=real"),
        (lambda robot: with_bridge(robot, name="chair"), '"chair" must end with _bridge'),
        (lambda robot: with_bridge(robot, name="chair_bridge"), "no module robot_bridges.nodes.chair_bridge"),
        (lambda robot: robot.wheels, r'the bridge "arm" of .* failed \(AttributeError'),
    ],
)
def test_a_faulty_bridge_is_refused(monkeypatch, tmp_path, spoil, problem):
    whole = arm.plan
    monkeypatch.setattr(arm, "plan", lambda task, folder: spoil(whole(task, folder)))
    with pytest.raises(BciError, match=problem):
        plan_robot(load_task("move_block", {}), tmp_path, use_sim_time=False)


def test_a_module_that_is_no_bridge_is_refused(monkeypatch):
    monkeypatch.setitem(BRIDGES, "odd", "json")
    with pytest.raises(BciError, match=r"does not load .*no attribute 'plan'"):
        BRIDGES.load("odd")


def test_a_source_that_is_not_live_moves_no_real_robot(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "tone", SimpleNamespace(read=None, is_live=lambda settings: False))
    monkeypatch.setitem(SOURCES, "tone", "tone")
    monkeypatch.setattr(sources, "LIVE", (*sources.LIVE, "tone"))
    with pytest.raises(BciError, match="would move the real robot"):
        plan_robot(load_task("teleop", {"source": "tone", "robot": "real"}), tmp_path, use_sim_time=False)
