"""Chooses what pip installs with the suite. No marker can say "unless ROS is sourced", so a hook does."""

import os
import sys
import tomllib
from configparser import ConfigParser
from pathlib import Path
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface

_HAS_ROS_WHEELS = "sys_platform == 'linux' and platform_machine == 'x86_64'"


class Dependencies(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        root = Path(self.root)
        sys.path[:0] = [str(root / "src" / name) for name in ("bci_bringup", "bci_core")]
        from bci_bringup.bootstrap.workspace import installed_ros

        libraries = tomllib.loads((root / "pyproject.toml").read_text())["dependency-groups"]["libraries"]
        # The messages are built on first use. Their generator imports lark, which apt keeps out of a venv.
        needs = [*libraries, *metadata["optional-dependencies"]["colcon"], "lark-parser"]
        if not installed_ros(os.environ):
            # The wheels link against each other, yet their own ranges let each move alone.
            pins = (root / "constraints.txt").read_text().splitlines()
            needs += [f"{pin}; {_HAS_ROS_WHEELS}" for pin in pins if pin.startswith("ros-")]
        metadata["dependencies"] = needs
        metadata["entry-points"] = _plugins(root)


def _plugins(root: Path) -> dict[str, dict[str, str]]:
    """The one wheel offers the plugins of all the packages that colcon builds separately."""
    groups: dict[str, dict[str, str]] = {}
    for path in sorted(root.glob("src/*/setup.cfg")):
        config = ConfigParser(interpolation=None)
        config.read_dict({"options.entry_points": {}})
        config.read(path)
        for group, lines in config["options.entry_points"].items():
            if group.startswith("bci."):
                groups.setdefault(group, {}).update(line.split(" = ") for line in lines.strip().splitlines())
    return groups
