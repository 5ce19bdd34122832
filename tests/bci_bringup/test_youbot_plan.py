import pytest

from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.task import load_task
from bci_core.errors import BciError


def test_neither_a_simulation_nor_a_photo_lights_a_real_torch(tmp_path):
    simulated = plan_robot(load_task("weld", {"youbot_bridge.driver.torch_topic": "/torch"}), tmp_path, False)
    assert {node.settings.driver.torch_topic for node in (simulated.bridge, simulated.simulator)} == {
        "sim/torch"
    }
    calibration = str(tmp_path / "camera-calibration.yaml")
    real = {"source": "lsl", "robot": "youbot", "bead_finder.camera.calibration": calibration}
    assert plan_robot(load_task("weld", real), tmp_path, False).bridge.settings.driver.torch_topic == "torch"
    with pytest.raises(BciError, match="pictures would move the real robot"):
        plan_robot(load_task("weld", real | {"camera.source": "plate.jpg"}), tmp_path, False)
