"""A task's plan as a ROS 2 launch description.

`ros2` may run on a Python that has none of our libraries, as apt's does. So this imports none, and has the
plan made by `launch_plan`, which runs on the Python that built the workspace.
"""

import atexit
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    GroupAction,
    OpaqueFunction,
    Shutdown,
    UnsetLaunchConfiguration,
)
from launch_ros.actions import Node
from launch_ros.substitutions import ExecutableInPackage

from bci_core.errors import BciError


def describe(task: str) -> LaunchDescription:
    """Every argument defaults to empty, which leaves it to the config file or the task."""
    described = _ask({"task": task})["arguments"]
    arguments = [
        DeclareLaunchArgument(name, default_value="", description=described[name]) for name in described
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=_nodes, args=[task, list(described)])])


def _nodes(context: LaunchContext, task: str, arguments: list[str]) -> list[Any]:
    given = context.launch_configurations
    folder = tempfile.mkdtemp(prefix="bci-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    plan = _ask(
        {
            "task": task,
            "folder": folder,
            "configurations": {name: value for name, value in given.items() if isinstance(value, str)},
            "parameters": given.get("global_params", []),
            "included": not _named_on_the_command_line(task),
        }
    )
    shared = {"additional_env": plan["environment"], "output": "screen"}
    viewers = [ExecuteProcess(cmd=command, **shared) for command in plan["viewers"]]
    nodes = [
        Node(**node, on_exit=Shutdown(reason=f"{name} ended"), **shared)
        for name, node in plan["nodes"].items()
    ]
    return [
        # Or a launch file that declares one of these names after ours would get our empty default.
        *(UnsetLaunchConfiguration(name) for name in arguments if given.get(name) == ""),
        # What is ours of the global parameters is in the plan, checked.
        GroupAction([UnsetLaunchConfiguration("global_params"), *viewers, *nodes]),
    ]


def _named_on_the_command_line(task: str) -> bool:
    name = f"{task}.launch.py"
    paths = [Path(word) for word in sys.argv if Path(word).name == name]
    return bool(paths) and ("bci_bringup" in sys.argv or __name__ in paths[0].read_text(errors="replace"))


def _ask(request: dict[str, Any]) -> dict[str, Any]:
    planner = ExecutableInPackage("launch_plan", "bci_bringup").perform(LaunchContext())
    asked = json.dumps(request, default=str)
    result = subprocess.run([planner], input=asked, stdout=subprocess.PIPE, text=True)
    if result.returncode:
        raise BciError(f"{planner} failed; see above")
    answer: dict[str, Any] = json.loads(result.stdout.splitlines()[-1])
    if "error" in answer:
        raise BciError(answer["error"])
    return answer
