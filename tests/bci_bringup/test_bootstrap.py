import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from bci_bringup.bootstrap import system
from bci_bringup.bootstrap.__main__ import extras_for, main
from bci_bringup.bootstrap.steps import SetupError, SetupStage
from bci_bringup.bootstrap.workspace import Workspace, index_trouble, installed_ros
from bci_bringup.checkout import checkout
from bci_bringup.tasks.task import task_names


def test_a_step_runs_once_and_again_after_a_change_or_an_interruption(tmp_path):
    runs = []

    def interrupted():
        raise KeyboardInterrupt

    for inputs in ("a", "a", "b"):
        SetupStage(tmp_path / "stamp", inputs).ensure("working", lambda inputs=inputs: runs.append(inputs))
    with pytest.raises(KeyboardInterrupt):
        SetupStage(tmp_path / "stamp", "c").ensure("working", interrupted)
    assert SetupStage(tmp_path / "stamp", "b").interrupted
    SetupStage(tmp_path / "stamp", "b").ensure("working", lambda: runs.append("b"))
    assert runs == ["a", "b", "b"]


def test_missing_system_packages_are_named(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SetupError, match=r"sudo apt install .*cmake make g\+\+"):
        system.ensure_packages()


def test_a_sourced_ros_is_used_if_it_is_jazzy(tmp_path):
    (tmp_path / "share" / "rclpy").mkdir(parents=True)
    assert installed_ros({"AMENT_PREFIX_PATH": str(tmp_path), "ROS_DISTRO": "jazzy"})
    assert not installed_ros({"ROS_DISTRO": "jazzy"})
    with pytest.raises(SetupError, match="humble is sourced"):
        installed_ros({"AMENT_PREFIX_PATH": str(tmp_path), "ROS_DISTRO": "humble"})


def test_a_later_start_skips_the_set_up_and_keeps_the_working_folder(tmp_path):
    result = subprocess.run([checkout() / "bci", "exec", "pwd"], capture_output=True, text=True, cwd=tmp_path)
    assert (result.stdout.strip(), result.stderr) == (str(tmp_path), "")


def test_a_program_can_go_ahead_of_the_build(monkeypatch):
    def stop(program, words, environment):
        raise SystemExit((words, environment["BCI_CHECKOUT"]))

    monkeypatch.setattr(Workspace, "_build_step", lambda _: pytest.fail("the build was asked for"))
    monkeypatch.setattr(os, "execvpe", stop)
    main(["--no-build", "--install"])
    with pytest.raises(SystemExit) as started:
        main(["--no-build", "exec", "ruff", "check"])
    assert started.value.code == (["ruff", "check"], str(checkout()))


def test_colcon_installed_every_launch_file_and_node():
    prefix = Path(os.environ["AMENT_PREFIX_PATH"].split(os.pathsep)[0])
    launch_files = sorted(path.name for path in (prefix / "share" / "bci_bringup" / "launch").iterdir())
    assert launch_files == [f"{name}.launch.py" for name in sorted([*task_names(), "task"])]
    nodes = [
        path
        for path in checkout().glob("src/*/*/nodes/*.py")
        if re.search(r"\(\w*Node\[\w+Settings]\):", path.read_text())
    ]
    assert nodes
    assert [path for path in nodes if not (prefix / "lib" / path.parts[-3] / path.stem).is_file()] == []


def test_only_nodes_folders_import_ros():
    ros = ("rclpy", "bci_interfaces", "launch", "std_msgs", "sensor_msgs", "geometry_msgs")
    for path in checkout().glob("src/*/*/**/*.py"):
        if not {"nodes", "launch"} & set(path.parts):
            imports = [
                line.split()[1]
                for line in path.read_text().splitlines()
                if line.startswith(("import ", "from "))
            ]
            assert not [name for name in imports if name.split(".")[0] in ros], path


@pytest.mark.parametrize(
    ("line", "extras"),
    [
        ("demo", ()),
        ("exec python my_pytest_notes.py", ()),
        ("exec ruff check .", ("test",)),
        ("exec python -m pytest", ("test",)),
        ("test --quick", ("test",)),
        ("test", ("test", "brainflow", "torch")),
    ],
)
def test_a_command_installs_only_what_it_needs(line, extras):
    assert extras_for(line.split()) == extras


def test_an_index_that_cannot_be_reached_is_named():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        environment = {
            "PIP_INDEX_URL": f"http://127.0.0.1:{deaf.getsockname()[1]}/simple",
            "PIP_CONFIG_FILE": os.devnull,
            "PYTHONPYCACHEPREFIX": sys.pycache_prefix or "",
        }
        assert "the package index cannot be reached" in index_trouble(Path(sys.executable), environment)
