"""What may be loaded as the suite runs. `lint-imports` checks the rules that the source alone can show."""

import subprocess
import sys
from pathlib import Path

from bci_bringup.checkout import checkout

MODELS = Path(__file__).parent / "bci_decoding" / "models"

REAL_PLANS = """
import sys
from pathlib import Path
import numpy as np
import bci_bringup.cli.app, bci_bringup.supervisor, bci_bringup.tasks.launch
from bci_bringup.tasks.plan import make_plan
from bci_bringup.tasks.task import load_task, task_names
from bci_vision.calibration import TableCalibration, save_calibration

folder, models = map(Path, sys.argv[1:])
table = TableCalibration.from_homography(np.diag([3e-4, -3e-4, 1]), (800, 600))
save_calibration(table, folder / "table.yaml")
cameras = {"weld": ["bead_finder.camera"]}
cameras["pick_parts"] = ["part_finder.front_camera", "part_finder.rear_camera"]
for name in task_names():
    given = {"source": "lsl", "robot": "real", "port": str(folder / "port"), "fear": "none"}
    given |= {f"{camera}.calibration": str(folder / "table.yaml") for camera in cameras.get(name, ())}
    if name == "sort_blocks":
        given["object_finder.camera.calibration"] = str(folder / "table.yaml")
        given["object_finder.camera_m"] = [0, -0.8, 0.9]
    if name not in cameras:
        given |= {f"gestures.{role}": "none" for role in list(load_task(name, {}).file.default_gestures)[2:]}
    model = models / ("cca-1.bci" if name in cameras else "face-1.bci")
    assert make_plan(load_task(name, given | {"model": str(model)}), folder).nodes
"""

LIVE_NODES = """
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from bci_core.messages import SignalInfo
from bci_core.nodes.base import run
from bci_decoding.model import load_model
from bci_decoding.online.stream import open_decoder
from bci_vision.beads.segmenter import load_segmenter

models, segmenter, *nodes = sys.argv[1:]
for node in nodes:
    import_module(node)

def load_all():
    for model in map(load_model, Path(models).glob("*.bci")):
        open_decoder(model, SignalInfo(model.channels, ("eeg",) * len(model.channels), model.rate))
    load_segmenter(Path(segmenter))
    raise StopIteration

with suppress(StopIteration):
    run(load_all)
"""


def packages_after(program, *arguments):
    report = "\nprint(*{name.partition('.')[0] for name in sys.modules})"
    command = [sys.executable, "-c", program + report, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return set(result.stdout.split())


def test_no_real_robots_plan_imports_the_simulator(tmp_path):
    assert packages_after(REAL_PLANS, tmp_path, MODELS) & {"robot_sim", "mujoco", "robot_bridges"} == {
        "robot_bridges"
    }


def test_no_node_and_no_stored_model_imports_torch():
    paths = [path for path in checkout().glob("src/*/*/nodes/[a-z]*.py") if path.stem != "launching"]
    nodes = [".".join(path.with_suffix("").parts[-3:]) for path in paths]
    segmenter = checkout() / "tests/bci_vision/samples/segmenter-1.bci"
    assert packages_after(LIVE_NODES, MODELS, segmenter, *nodes) & {"torch", "onnxruntime"} == {"onnxruntime"}
