"""A task's plan as a ROS 2 launch description."""

import atexit
import os
import shutil
import tempfile
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from bci_bringup.cli.output import log_to_stderr
from bci_bringup.tasks.arguments import Arguments
from bci_bringup.tasks.node_spec import ENVIRONMENT
from bci_bringup.tasks.plan import make_plan
from bci_bringup.tasks.task import load_task


def describe(task: str) -> LaunchDescription:
    """Every argument defaults to empty, which leaves it to the config file or the task."""
    defaults = load_task(task, {}).arguments
    arguments = []
    for name, field in Arguments.model_fields.items():
        default = getattr(defaults, name)
        usual = "" if default in ("", ()) else f" If empty: {str(default).lower()}."
        arguments.append(
            DeclareLaunchArgument(name, default_value="", description=f"{field.description}{usual}")
        )
    return LaunchDescription([*arguments, OpaqueFunction(function=_nodes, args=[task])])


def _nodes(context: LaunchContext, task: str) -> list[Any]:
    log_to_stderr()
    # An including launch file has names of its own. One that is nearly ours is passed on, to be refused.
    assignments = {
        name: value
        for name, value in context.launch_configurations.items()
        if value != "" and ("." in name or get_close_matches(name, Arguments.model_fields, cutoff=0.8))
    }
    folder = Path(tempfile.mkdtemp(prefix="bci-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    plan = make_plan(load_task(task, assignments), folder)
    environment = {name: value for name, value in ENVIRONMENT.items() if name not in os.environ}
    environment |= plan.environment
    viewers = [
        ExecuteProcess(cmd=viewer.command(plan.namespace), additional_env=environment, output="screen")
        for viewer in plan.viewers
    ]
    return viewers + [
        Node(
            package=node.package,
            executable=node.executable or node.name,
            name=node.name if node.executable else None,
            namespace=plan.namespace if plan.namespace != "/" else None,
            parameters=[node.write_parameters(folder)],
            additional_env=environment,
            output="screen",
            on_exit=Shutdown(reason=f"{node.name} ended"),
        )
        for node in plan.nodes
    ]
