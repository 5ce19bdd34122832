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
from itertools import takewhile
from pathlib import Path
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    ExecuteProcess,
    GroupAction,
    OpaqueFunction,
    Shutdown,
    UnsetLaunchConfiguration,
)
from launch.event_handlers import OnProcessStart
from launch.events import matches_action
from launch.events.process import ShutdownProcess
from launch_ros.actions import Node
from launch_ros.substitutions import ExecutableInPackage

from bci_core.errors import BciError

# As under `bci run`, a process is told if the launcher is killed.
_BOUND = ["setpriv", "--pdeathsig", "TERM"]


def describe(task: str = "") -> LaunchDescription:
    """Every argument defaults to empty, which leaves it to the config file or the task.

    With no `task`, the argument `task` names one, or its file.
    """
    described = _ask({"task": task})["arguments"]
    arguments = [
        DeclareLaunchArgument(name, default_value="", description=described[name]) for name in described
    ]
    if not task:
        arguments.insert(
            0, DeclareLaunchArgument("task", description="An installed task, or a task's YAML file.")
        )
    return LaunchDescription([*arguments, OpaqueFunction(function=_nodes, args=[task, list(described)])])


class _StopOrder:
    """Keeps the plan's order. Left to itself, launch would end all processes at once."""

    def __init__(self, groups: list[list[str]]) -> None:
        self.groups = groups
        self.running: dict[str, _InOrder] = {}

    def is_due(self, name: str) -> bool:
        earlier = takewhile(lambda group: name not in group, self.groups)
        return not any(other in self.running for group in earlier for other in group)

    def on_exit(self, name: str, context: LaunchContext) -> list[Any]:
        self.running.pop(name, None)
        due = [one for name, one in self.running.items() if context.is_shutdown and self.is_due(name)]
        return [EmitEvent(event=ShutdownProcess(process_matcher=matches_action(one))) for one in due]


class _InOrder:
    """Mixed into an action that runs a process."""

    def __init__(self, key: str, order: _StopOrder, ends_run: bool, **options: Any) -> None:
        def on_exit(event: Any, context: LaunchContext) -> list[Any]:
            ending = [Shutdown(reason=f"{key} ended")] if ends_run and not context.is_shutdown else []
            return [*order.on_exit(key, context), *ending]

        super().__init__(on_exit=on_exit, **options)  # type: ignore[call-arg]
        self._key, self._order = key, order
        self._on_start = OnProcessStart(target_action=self, on_start=self._started)

    def execute(self, context: LaunchContext) -> Any:
        context.register_event_handler(self._on_start)
        return super().execute(context)  # type: ignore[misc]

    def _started(self, event: Any, context: LaunchContext) -> None:
        self._order.running[self._key] = self

    def _shutdown_process(self, context: LaunchContext, *, send_sigint: bool) -> Any:
        if self._key in self._order.running and not self._order.is_due(self._key):
            return None
        unreached = self._key not in self._order.groups[0]
        return super()._shutdown_process(context, send_sigint=send_sigint or unreached)  # type: ignore[misc]


class _Node(_InOrder, Node):
    pass


class _Viewer(_InOrder, ExecuteProcess):
    pass


def _nodes(context: LaunchContext, task: str, arguments: list[str]) -> list[Any]:
    given = dict(context.launch_configurations)
    included = not _named_on_the_command_line(task or "task")
    task = task or given.pop("task")
    folder = tempfile.mkdtemp(prefix="bci-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    plan = _ask(
        {
            "task": task,
            "folder": folder,
            "configurations": {name: value for name, value in given.items() if isinstance(value, str)},
            "parameters": given.get("global_params", []),
            "included": included,
        }
    )
    order, half = _StopOrder(plan["stop_order"]), str(plan["grace_s"] / 2)
    shared = {"additional_env": plan["environment"], "output": "screen"}
    shared |= {"sigterm_timeout": half, "sigkill_timeout": half}

    def bound(name: str, command: list[str]) -> list[str]:
        """What ends later leaves the terminal's process group, which Ctrl-C reaches all at once."""
        return [*_BOUND, *([] if name in order.groups[0] else ["setsid"]), *command]

    viewers = [
        _Viewer(name, order, False, name=name, cmd=bound(name, command), **shared)
        for name, command in plan["viewers"].items()
    ]
    nodes = []
    for name, node in plan["nodes"].items():
        executable, *words = bound(name, node["program"])
        ros = {key: node[key] for key in ("name", "namespace", "parameters")}
        nodes.append(
            _Node(name, order, True, executable=executable, arguments=words, exec_name=name, **ros, **shared)
        )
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
