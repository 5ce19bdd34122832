"""What an installed suite does on its first start."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from bci_bringup.bootstrap.messages import Messages, with_overlay
from bci_bringup.bootstrap.workspace import sourced_prefix
from bci_bringup.ros_environment import without_wheels

ROS = sourced_prefix(os.environ) or Path(sys.prefix)
ROUND_TRIP = """
from rclpy.serialization import deserialize_message, serialize_message
from tiny.msg import Tick
print(deserialize_message(serialize_message(Tick(count=7)), Tick).count)
"""


@pytest.fixture
def source(tmp_path):
    """Like the suite's message packages, but with one message, since each takes seconds to compile."""
    ours, folder = Path(__file__).parents[2] / "src" / "brics_actuator", tmp_path / "tiny"
    (folder / "msg").mkdir(parents=True)
    (folder / "msg" / "Tick.msg").write_text("builtin_interfaces/Time stamp\nint32 count\n")
    for name in ("package.xml", "CMakeLists.txt"):
        text = (ours / name).read_text().replace("brics_actuator", "tiny").replace("Poison", "Tick")
        (folder / name).write_text("".join(line for line in text.splitlines(True) if "Joint" not in line))
    return folder


@pytest.fixture
def builds(monkeypatch):
    """Notes each build instead of compiling."""
    homes = []
    monkeypatch.setattr(Messages, "_build", lambda self, home, lock: homes.append(home))
    return homes


def test_built_messages_load_in_a_new_process(source, tmp_path):
    prefix = Messages([source], ROS, [tmp_path / "a home"]).ensure()
    environment = with_overlay(os.environ, prefix)
    assert subprocess.check_output([sys.executable, "-c", ROUND_TRIP], env=environment, text=True) == "7\n"
    assert (prefix / "share" / "tiny" / "msg" / "Tick.json").is_file()
    assert with_overlay(environment, prefix) == environment


def test_starts_at_once_share_one_build_and_an_upgrade_builds_again(source, tmp_path, builds):
    def start(outdated_will_do=False):
        return Messages([source], ROS, [tmp_path / "home"]).ensure(outdated_will_do)

    with ThreadPoolExecutor() as pool:
        assert set(pool.map(start, [False] * 4)) == {tmp_path / "home" / "install"}
    (source / "msg" / "Tick.msg").write_text("int64 count\n")
    start(outdated_will_do=True)
    assert len(builds) == 1
    start()
    assert len(builds) == 2


def test_an_interrupted_build_will_not_do(source, tmp_path, builds):
    messages = Messages([source], ROS, [tmp_path])
    (tmp_path / "stamp").touch()
    messages.ensure(outdated_will_do=True)
    assert builds == [tmp_path]


def test_a_read_only_environment_builds_in_the_next_home(source, tmp_path, builds, monkeypatch):
    homes, access = [tmp_path / "venv", tmp_path / "cache"], os.access
    homes[0].mkdir()
    # Permissions do not bind root.
    monkeypatch.setattr(os, "access", lambda path, mode: path != homes[0] and access(path, mode))
    assert Messages([source], ROS, homes).ensure() == homes[1] / "install"
    assert (builds, list(homes[0].iterdir())) == ([homes[1]], [])


def test_the_wheels_libraries_give_way_to_a_sourced_ros(tmp_path):
    bundled = tmp_path / "lib" / "python3.12" / "site-packages" / "ros_rclpy.libs"
    bundled.mkdir(parents=True)
    mixed = {"LD_LIBRARY_PATH": f"{tmp_path}/lib:/opt/ros/jazzy/lib:{bundled.resolve()}"}
    assert without_wheels(mixed, tmp_path) == mixed
    (tmp_path / "share" / "rclpy").mkdir(parents=True)
    assert without_wheels(mixed, tmp_path) == {"LD_LIBRARY_PATH": "/opt/ros/jazzy/lib"}
