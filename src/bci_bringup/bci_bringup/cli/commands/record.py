"""`bci record`."""

import os
import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from bci_bringup.ros_environment import require_ros
from bci_core.errors import BciError

app = typer.Typer()


@app.command()
def record(
    folder: Annotated[Path, typer.Argument(help="The new bag. It must not exist, or be empty.")],
    namespace: Annotated[str, typer.Option(help="The ROS namespace whose topics are recorded.")] = "/",
) -> None:
    """Record a running system to a rosbag2 bag, until Ctrl-C."""
    import yaml

    require_ros()
    space = "/" + namespace.strip("/")
    if not re.fullmatch(r"/|(/[A-Za-z_]\w*)+", space, re.ASCII):
        raise BciError(f'"{namespace}" is not a ROS namespace; use letters, digits and _, as in /left_arm')
    # ROS reads a parameter as YAML, in which a folder named 2025 would be a number.
    quoted = yaml.safe_dump(str(folder), default_style='"', width=sys.maxsize).strip()
    arguments = ["--ros-args", "-r", f"__ns:={space}", "-p", f"folder:={quoted}"]
    os.execv(sys.executable, [sys.executable, "-m", "bci_acquisition.nodes.recorder", *arguments])
