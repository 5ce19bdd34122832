"""A task as a YAML file anywhere, with its own scene, and with another scheme."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_bringup.checkout import checkout
from bci_bringup.tasks.bags import task_of_bag
from bci_bringup.tasks.console import workbench_node
from bci_bringup.tasks.plan import make_plan
from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.schemes import needed_gestures
from bci_bringup.tasks.task import CONFIG, load_task, task_names, without_task
from bci_core.errors import BciError
from robot_sim.nodes.sim_topics import SCENE
from robot_sim.signals.synthetic import synthetic_person
from robot_sim.task_scene import TaskScene
from robot_sim.worlds import build_world
from support.offline import ArmPlant, attempt

SAMPLE = str(Path(__file__).parents[1] / "samples" / "task-1.yaml")


@pytest.fixture
def settings(synthetic_model, tmp_path):
    def of(task, changes=None):
        plan = make_plan(load_task(str(task), {"model": str(synthetic_model)} | (changes or {})), tmp_path)
        return {node.name: node.settings for node in plan.nodes}

    return of


def test_every_task_of_ours_is_an_entry_point():
    assert task_names() == sorted(path.stem for path in CONFIG.glob("tasks/*.yaml"))


@pytest.mark.parametrize("line", ["simulation: move_block\n", ""], ids=["today's", "the first release's"])
def test_a_copy_of_a_task_plans_as_the_task_does(settings, tmp_path, line):
    text = (CONFIG / "tasks/move_block.yaml").read_text().replace("simulation: move_block\n", line)
    (tmp_path / "my task.v2.yml").write_text(text)
    copy, ours = settings(tmp_path / "my task.v2.yml"), settings("move_block")
    assert all(
        copy[name] == ours[name] for name in ("state_machine", "arm_bridge", "arm_simulator", "referee")
    )


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "scene.objects.apple.shape": "cylinder",
            "scene.objects.apple.size_mm": "[50, 100]",
            "arm_bridge.steps.down.z_mm": "-10",
        },
        {"arm_bridge.steps.left.x_mm": "-4", "goal.within_mm": "6", "scene.objects.apple.size_mm": "58"},
        {"scene.objects.plate.solid": "false", "goal.move": "", "goal.within_mm": "30"},
        {
            "scene.objects.apple.shape": "box",
            "scene.objects.plate.solid": "false",
            "scene.objects.plate.position_m": "[-0.09, 0.5, 0.18]",
            "goal.release": "false",
        },
    ],
)
def test_the_operator_reaches_the_stored_samples_goal(tmp_path, changes):
    result = attempt(SAMPLE, tmp_path, ArmPlant, changes=changes)
    assert (result["failure"], result["wrong_commands"]) == ("", 0)
    # With nothing in the gripper, the operator finds the plate's height by going down until it cannot.
    assert set(result["refusals"]) <= {"down was refused: the tool is at the edge of the workspace"}
    assert result["moved_mm"] > 100


def test_the_manuals_task_succeeds(tmp_path):
    manual = (checkout() / "docs" / "tasks.md").read_text().partition("## A task of your own")[2]
    (tmp_path / "feed.yaml").write_text(manual.partition("```yaml\n")[2].partition("```")[0])
    task = load_task(name := str(tmp_path / "feed.yaml"), {})
    roles = needed_gestures(task, plan_robot(task, tmp_path, False))
    gestures = dict(zip(roles, synthetic_person("face", 0).gestures, strict=False))
    assert attempt(name, tmp_path, ArmPlant, gestures=gestures)["failure"] == ""


def test_a_goal_that_is_missed_fails(tmp_path):
    changes = {"scene.objects.plate.position_m": "[-0.35, 0.5]", "referee.time_limit_s": 35}
    assert "mm" in attempt(SAMPLE, tmp_path, ArmPlant, changes=changes)["failure"]


def world_of(folder, task=SAMPLE, **changes):
    return build_world(plan_robot(load_task(task, changes), folder, False).simulator.settings)


def test_the_markers_have_the_objects_shapes(tmp_path):
    scene = SCENE.decode(SCENE.encode(world_of(tmp_path).scene()))
    assert [(scene[name].shape, scene[name].size) for name in ("apple", "plate", "book")] == [
        ("sphere", (0.06, 0.06, 0.06)),
        ("cylinder", (0.12, 0.12, 0.01)),
        ("box", (0.15, 0.06, 0.02)),
    ]


def test_objects_join_a_simulations_own(tmp_path):
    wall = {"scene.objects.wall.size_mm": "50", "scene.objects.wall.position_m": "[0.2, 0.6]"}
    assert {"block", "wall"} <= world_of(tmp_path, "move_block", **wall).scene().keys()


def test_things_may_not_start_inside_each_other(tmp_path):
    with pytest.raises(BciError, match=r"apple.* overlap at the start"):
        world_of(tmp_path, **{"scene.objects.apple.position_m": "[0.0, 0.65]"})


@pytest.mark.parametrize(
    ("task", "changes", "problem"),
    [
        (SAMPLE, {"scene.objects.apple.size_mm": "0.06"}, "millimetres, not metres"),
        (SAMPLE, {"scene.objects.apple.size_mm": "[1, 2]"}, r"sphere is one number, or \[diameter]"),
        (SAMPLE, {"scene.objects.apple.size_mm": "120"}, "too wide for the gripper"),
        (SAMPLE, {"scene.objects.apple.colour": "[1, 0, 0]"}, 'did you mean "color"'),
        (SAMPLE, {"scene.tool_m": "[0, 0, 1]"}, "outside the workspace"),
        (SAMPLE, {"goal.to": "bowl"}, 'no object "bowl"; it has apple, plate, book'),
        (SAMPLE, {"goal.move": "book"}, "book is fixed"),
        ("teleop", {"scene.tool_m": "[0, 0, 1]"}, "takes no scene"),
        ("move_block", {"scheme": "in_turn"}, "is for flicker"),
        ("arm_drink", {"scheme": "direct", "gestures.x": "smile"}, 'the scheme "direct" has no such gesture'),
        ("missing.yaml", {}, "there is no task file"),
    ],
)
def test_a_slip_is_named(settings, task, changes, problem):
    with pytest.raises(BciError, match=problem):
        settings(task, changes)


VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.sampled_from([50, 0.1, "sphere", "cylinder"]),
    st.lists,
    max_leaves=4,
)


@given(st.dictionaries(st.sampled_from(["shape", "size_mm", "position_m", "graspable", "color"]), VALUES))
def test_any_object_is_whole_or_refused(thing):
    given = {"size_mm": 50, "position_m": [0, 0.5]} | thing
    try:
        (parsed,) = TaskScene.parse({"objects": {"it": given}}, "scene").objects.values()
    except BciError:
        return
    assert len(parsed.centre_m) == 3 and min(parsed.extent_m) >= 0.001


def test_a_config_file_is_no_task(tmp_path):
    (tmp_path / "lab.yaml").write_text("version: 1\narguments: {source: lsl}")
    with pytest.raises(BciError, match="config:=FILE"):
        load_task(str(tmp_path / "lab.yaml"), {})


def test_paths_start_from_the_file(tmp_path):
    (tmp_path / "t.yaml").write_text(
        "version: 1\nbridge: arm\narguments: {model: me.bci, train: 'a.fif,/b.fif', source: lsl, fear: sim}\n"
        "parameters: {arm_bridge: {arm: {description: ur.urdf, joint_states_topic: ur/joints}},"
        " acquisition: {options: {map: ./map.txt}}, speech: {phrases: {record: a.b}}}"
    )
    task = load_task(str(tmp_path / "t.yaml"), {"record": "run"})
    arguments, parameters = task.arguments, task.file.parameters
    assert (arguments.model, arguments.train) == (f"{tmp_path}/me.bci", (f"{tmp_path}/a.fif", "/b.fif"))
    assert (arguments.source, arguments.fear, arguments.record) == ("lsl", "sim", "run")
    assert parameters["arm_bridge"]["arm"] == {
        "description": f"{tmp_path}/ur.urdf",
        "joint_states_topic": "ur/joints",
    }
    assert parameters["acquisition"]["options"] == {"map": f"{tmp_path}/map.txt"}
    assert parameters["speech"]["phrases"] == {"record": "a.b"}


def test_a_bag_keeps_its_task_file_but_cannot_start_anything(settings, tmp_path):
    path = shutil.copy(SAMPLE, tmp_path / "feed.yaml")
    notes = dict(settings(path, {"record": str(tmp_path / "bag")})["recorder"].notes)
    path.unlink()
    kept = json.loads(notes["task_file"])
    kept["parameters"]["console"], kept["arguments"] = {"port": 1}, {"rviz": True}
    task = task_of_bag(SimpleNamespace(path="bag", notes=notes | {"task_file": json.dumps(kept)}), {})
    assert (task.name, task.arguments.rviz) == ("feed", False)
    assert list(task.file.parameters) == ["arm_bridge", "state_machine"]


def test_the_console_offers_a_file_and_the_gestures_of_the_chosen_scheme():
    given = {"scheme": "direct"}
    tasks = workbench_node(without_task(given), given, [SAMPLE]).settings.workbench.tasks
    assert (tasks["task-1"].file, tasks["task-1"].commands[:2]) == (SAMPLE, ("switch", "open"))
    assert "up" in tasks["arm_drink"].commands and "positive" not in tasks["arm_drink"].commands


def test_a_staged_task_can_be_driven_directly(settings):
    machine = settings("arm_drink", {"scheme": "direct", "decoder": "face", "gestures.back": "none"})[
        "state_machine"
    ]
    assert machine.stages == {} and len(machine.commands) == 7
    assert machine.gestures.keys() == {"switch", *machine.commands}


def test_a_command_in_a_stage_can_have_its_own_gesture_too(settings):
    machine = settings("arm_drink", {"decoder": "face", "gestures.up": "smile"})["state_machine"]
    assert machine.gestures["up"] == "smile" and "down" not in machine.gestures
