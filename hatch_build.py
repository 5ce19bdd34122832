"""Chooses what pip installs with the suite. No marker can say "unless ROS is sourced", so a hook does."""

import os
import sys
import tomllib
from pathlib import Path
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface

_HAS_ROS_WHEELS = "sys_platform == 'linux' and platform_machine == 'x86_64'"


class Dependencies(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        root = Path(self.root)
        sys.path.insert(0, str(root / "src" / "bci_bringup"))
        from bci_bringup.bootstrap.workspace import installed_ros

        libraries = tomllib.loads((root / "pyproject.toml").read_text())["dependency-groups"]["libraries"]
        # The messages are built on first use. Their generator imports lark, which apt keeps out of a venv.
        needs = [*libraries, *metadata["optional-dependencies"]["colcon"], "lark-parser"]
        if not installed_ros(os.environ):
            # The wheels link against each other, yet their own ranges let each move alone.
            pins = (root / "constraints.txt").read_text().splitlines()
            needs += [f"{pin}; {_HAS_ROS_WHEELS}" for pin in pins if pin.startswith("ros-")]
        metadata["dependencies"] = needs
