"""Pick and place from the camera's pixels to the physics, without ROS."""

import math
from dataclasses import replace

import pytest
from benchmarks._arms import arm_of
from benchmarks._offline import attempt
from benchmarks._pick_and_place import SkilledPlant

from bci_bringup.checkout import checkout
from bci_bringup.tasks.plan import make_plan
from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.task import load_task
from bci_core.choices import HALT
from bci_core.errors import BciError
from bci_core.moment import Moment
from bci_core.pick_and_place import CHOOSE_AGAIN, RESUME, DetectedObject, Dialogue
from bci_vision.pictures import Frame
from robot_sim.moves import ChoosingStrategy
from robot_sim.scene import WANTED, Box

MODELS = checkout() / "tests" / "bci_decoding" / "models"
FAST = {
    "arm_bridge.limits.speed": 0.25,
    "arm_bridge.pick_and_place.hover_mm": 40,
    "simulated_camera.rate_hz": 2,
}
UR = {
    "config": str(checkout() / "examples" / "ur_with_robotiq.yaml"),
    "arm_bridge.arm.description": arm_of("ur")["description"],
    "arm_bridge.pick_and_place.hover_mm": 100,
}
WRIST_AT_ITS_LIMIT = {"seed": 2005}


@pytest.mark.parametrize("arm", [WRIST_AT_ITS_LIMIT, UR], ids=["aubo", "ur"])
def test_the_operator_sorts_the_blocks(tmp_path, arm):
    gestures = {"switch": "duck_mouth", "plus": "smile", "minus": "open_mouth", "next": "raise_brow"}
    changes = FAST | arm | {"scheme": "modes"}
    result = attempt("sort_blocks", tmp_path, SkilledPlant, None, changes, None, gestures)
    assert (result["success"], result["placed"], result["wrong_commands"]) == (True, 4, 0)
    assert result["error_mm"] < 3 and result["gestures"] < 20 and result["refusals"] == []


def test_one_gesture_brings_the_cup_to_a_place_that_a_file_names(tmp_path):
    changes = FAST | {"config": str(checkout() / "examples" / "to_my_mouth.yaml"), "scheme": "scanning"}
    gestures, wishes = {"switch": "bite", "choose": "bite"}, []
    result = attempt("arm_drink", tmp_path, SkilledPlant, None, changes, None, gestures, wishes)
    assert result["success"] and result["return_error_mm"] < 3
    assert wishes[1:-1] == ["blue cup", "to my mouth", "go ahead", "put it back", "go ahead"]


@pytest.mark.parametrize("seed", [1, 2])
def test_the_camera_finds_everything_but_not_what_belongs_where(tmp_path, seed):
    plant = SkilledPlant(
        plan_robot(load_task("sort_blocks", {"seed": seed}), tmp_path, False), Moment(0, 0), print
    )
    scene = plant.world.scene()
    picture = plant.camera.picture(scene)
    found = {one.name: one for one in plant.finder.see(Frame(0, picture)).objects}
    mats = sorted(box.position for name, box in scene.items() if name.startswith("mat_"))
    truth = {f"place {number}": at for number, at in enumerate(mats, 1)}
    truth |= {name.replace("_", " "): box.position for name, box in scene.items() if name.endswith("_block")}
    assert found.keys() == truth.keys()
    assert max(math.dist(found[name].position[:2], truth[name][:2]) for name in truth) < 0.002
    w, _, _, z = scene["red_block"].orientation
    assert abs(math.remainder(found["red block"].grasp_angle - 2 * math.atan2(z, w), math.pi / 2)) < 0.1

    bare = {name: box for name, box in scene.items() if not name.startswith(WANTED)}
    assert len(bare) == len(scene) - 4 and abs(plant.camera.picture(bare).astype(int) - picture).max() < 25

    half_hidden = replace(
        scene["palm"], position=(truth["red block"][0] + 0.055, truth["red block"][1], 0.08)
    )
    again = plant.finder.see(Frame(2, plant.camera.picture(scene | {"palm": half_hidden})))
    assert "red block" not in [one.name for one in again.objects]


@pytest.mark.parametrize(
    ("place", "options", "answer"),
    [("own", (HALT,), ""), ("other", (HALT,), HALT), ("other", (RESUME, CHOOSE_AGAIN), CHOOSE_AGAIN)],
)
def test_the_operator_halts_a_wrong_plan(place, options, answer):
    spots = {"block": (0, 0, 0), "own": (0.2, 0, 0), "other": (0.4, 0, 0)}
    strategy = ChoosingStrategy(lambda scene: {"block": "own"})
    known = tuple(DetectedObject(name, at, (0.04,) * 3, name != "block") for name, at in spots.items())
    strategy.dialogue = Dialogue("", options, "block", place, (), known)
    assert (
        strategy({name: Box(at, (1, 0, 0, 0), (0.04,) * 3) for name, at in spots.items()}).command == answer
    )


def nodes(folder, **changes):
    task = load_task("sort_blocks", {"model": str(MODELS / "face-1.bci"), "fear": "none"} | changes)
    return {node.name: node.settings for node in make_plan(task, folder).nodes}


def test_an_ssvep_model_chooses_by_looking(tmp_path):
    planned = nodes(tmp_path, model=str(MODELS / "cca-1.bci"), source="lsl")
    assert planned["state_machine"].scheme_name == "goals"


def test_another_detector_takes_the_finders_place(tmp_path):
    planned = nodes(tmp_path, source="lsl", **{"arm_bridge.pick_and_place.detector": "other"})
    assert "object_finder" not in planned and "simulated_camera" in planned


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"scheme": "direct"}, "cannot choose among goals"),
        ({"source": "lsl", "robot": "none"}, "needs a robot"),
        ({"source": "lsl", "robot": "aubo", "port": "unused"}, "object_finder.camera_m is needed"),
        ({"simulated_camera.position_m": [0, -0.9, -1]}, "must look down"),
    ],
)
def test_mistakes_are_named(tmp_path, changes, problem):
    with pytest.raises(BciError, match=problem):
        nodes(tmp_path, **changes)
