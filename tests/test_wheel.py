"""The wheel, built from the source archive and run with nothing of the checkout but its libraries."""

import json
import os
import subprocess
import sys
import tarfile
import zipfile
from email import message_from_bytes
from pathlib import Path

import pytest

from bci_bringup.checkout import checkout
from bci_bringup.tasks.task import task_names

RUNS_ALONE = """
import json
from bci_bringup.bootstrap.messages import shipped_sources
from bci_bringup.tasks.task import CONFIG, load_task, task_names
from bci_console.calibrate.protocols import read_protocol
print(json.dumps({
    "tasks": [load_task(name, {}).name for name in task_names()],
    "protocols": len([read_protocol(path) for path in CONFIG.glob("protocols/*")]),
    "sources": [str(path) for path in shipped_sources()],
}))
"""


def build(kind, source, folder, **environment):
    script = f"import sys, hatchling.build as hatch; print(hatch.build_{kind}(sys.argv[1]))"
    environment = {"PATH": os.environ["PATH"]} | environment
    command = [sys.executable, "-P", "-c", script, folder]
    return folder / subprocess.check_output(command, cwd=source, env=environment, text=True).strip()


def requirements(wheel):
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith(".dist-info/METADATA"))
        needs = message_from_bytes(archive.read(name)).get_all("Requires-Dist")
    return [need.partition(";")[0].strip() for need in needs if "extra ==" not in need]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    with tarfile.open(build("sdist", checkout(), folder)) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder / "source")
    return build("wheel", next((folder / "source").iterdir()), folder)


@pytest.fixture(scope="module")
def site(wheel):
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(wheel.with_name("site"))
    return wheel.with_name("site")


def python(site, *arguments):
    environment = {"PATH": os.environ["PATH"], "PYTHONPATH": str(site), "HOME": str(site.parent)}
    command = [sys.executable, "-P", *arguments]
    return subprocess.run(command, cwd=site.parent, env=environment, capture_output=True, text=True)


def files(folder, under):
    paths = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {f"{under}/{path.relative_to(folder)}" for path in paths}


def test_it_holds_every_file_of_every_package_and_serves_any_python(wheel):
    wanted = files(checkout() / "config", "bci_bringup/config")
    for package in checkout().glob("src/*/*/__init__.py"):
        wanted |= files(package.parent, package.parent.name)
    for messages in checkout().glob("src/**/msg"):
        place = messages.parent.relative_to(checkout() / "src")
        wanted |= files(messages.parent, f"bci_bringup/interfaces/{place}")
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == wanted
    assert wheel.name.endswith("-py3-none-any.whl")


def test_it_needs_the_pinned_ros_wheels_and_no_torch(wheel):
    needs = requirements(wheel)
    pins = {
        pin for pin in (checkout() / "constraints.txt").read_text().splitlines() if pin.startswith("ros-")
    }
    assert {need for need in needs if need.startswith("ros-")} == pins
    assert {"colcon-core", "empy<4"} <= set(needs)
    assert not [need for need in needs if need.startswith(("torch", "brainflow"))]


def test_with_jazzy_sourced_it_needs_no_ros_wheels(tmp_path):
    (tmp_path / "share" / "rclpy").mkdir(parents=True)
    needs = requirements(
        build("wheel", checkout(), tmp_path, AMENT_PREFIX_PATH=str(tmp_path), ROS_DISTRO="jazzy")
    )
    assert "colcon-core" in needs and not [need for need in needs if need.startswith("ros-")]


def test_it_finds_its_tasks_protocols_and_messages(site):
    found = json.loads(python(site, "-c", RUNS_ALONE).stdout)
    assert found["tasks"] == task_names()
    assert found["protocols"] == len(list(checkout().glob("config/protocols/*")))
    assert [Path(source).relative_to(site).name for source in found["sources"]] == [
        "bci_interfaces",
        "brics_actuator",
    ]


def test_reading_a_bag_builds_nothing(site):
    bag = checkout() / "tests" / "bci_acquisition" / "bags" / "format_1"
    result = python(site, "-m", "bci_bringup.cli.main", "info", bag, "--json")
    assert (json.loads(result.stdout)["samples"], result.stderr) == (500, "")


def test_a_command_that_needs_the_checkout_says_so(site):
    result = python(site, "-m", "bci_bringup.cli.main", "bench", "accuracy")
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "run ./bci in a checkout" in result.stderr


def test_a_missing_extra_is_named_by_its_libraries(site):
    result = python(site, "-c", "from bci_core.extras import require_extra; require_extra('torch', 'absent')")
    assert f"{sys.executable} -m pip install 'huggingface-hub>=0.34' 'onnx>=1.17' " in result.stderr
    assert result.stderr.rstrip().endswith("torch==2.13.0")
