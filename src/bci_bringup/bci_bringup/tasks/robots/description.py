"""A description that is given as a topic becomes a file of the run, which every node then reads."""

import subprocess
import sys
from pathlib import Path

from bci_bringup.tasks.task import Task
from bci_core.errors import BciError


def fetch_description(task: Task, topic: str, folder: Path) -> Path:
    """In a process of its own, since planning imports no ROS."""
    path = folder / "robot_description.urdf"
    name = topic if topic.startswith("/") else f"{task.arguments.ros_namespace.rstrip('/')}/{topic}"
    command = [sys.executable, "-P", "-m", "robot_bridges.nodes.description", name, str(path)]
    reader = subprocess.run(command, capture_output=True, text=True)
    if reader.returncode:
        raise BciError(reader.stderr.strip().rpartition("\n")[2] or f"{name} could not be read")
    return path
