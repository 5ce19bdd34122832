"""Makes ROS and the suite's messages importable, for the commands that need them after `pip install`."""

import os
import sys
import sysconfig
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from bci_bringup.bootstrap.messages import Messages, shipped_sources, usual_homes, with_overlay
from bci_bringup.bootstrap.steps import SetupError
from bci_bringup.bootstrap.workspace import sourced_prefix
from bci_core.errors import BciError


def require_ros(outdated_will_do: bool = False) -> None:
    """Call first in a command, since it may start the command anew: the library path is read only then.

    Under ./bci, or with a colcon workspace sourced, there is nothing to do.
    """
    try:
        sourced = sourced_prefix(os.environ)
        environment = without_wheels(os.environ, Path(sys.prefix)) if sourced else dict(os.environ)
        if not _folder_of("bci_interfaces"):
            ros = sourced or Path(sys.prefix)
            _check_rclpy(ros)
            # The tools of the build must not load the wheels' libraries either.
            if environment == os.environ:
                sources = shipped_sources(with_fallbacks=not sourced)
                built = Messages(sources, ros, usual_homes(ros)).ensure(outdated_will_do)
                environment = with_overlay(environment, built)
    except SetupError as error:
        raise BciError(str(error)) from None
    if environment != os.environ:
        command = [sys.executable, "-P", "-m", "bci_bringup.cli.main", *sys.argv[1:]]
        os.execve(sys.executable, command, environment)


def without_wheels(environment: Mapping[str, str], prefix: Path) -> dict[str, str]:
    """The ROS wheels at `prefix` shuffle their libraries into the search path, among a sourced ROS's."""
    changed = dict(environment)
    if (prefix / "share" / "rclpy").is_dir() and "LD_LIBRARY_PATH" in changed:
        folders = {str(prefix / "lib")}
        folders |= {str(path.resolve()) for path in prefix.glob("lib/python3*/site-packages/ros_*.libs")}
        entries = changed["LD_LIBRARY_PATH"].split(os.pathsep)
        changed["LD_LIBRARY_PATH"] = os.pathsep.join(entry for entry in entries if entry not in folders)
    return changed


def _check_rclpy(ros: Path) -> None:
    folder = _folder_of("rclpy")
    if not (folder and (ros / "share" / "rclpy").is_dir()):
        raise BciError(
            "this needs ROS 2: source Jazzy, or install the suite again in a virtual environment, "
            "from a shell with no ROS sourced"
        )
    if not any(folder.glob(f"_rclpy*{sysconfig.get_config_var('EXT_SUFFIX')}")):
        raise BciError(
            f"the ROS 2 in {ros} is not built for Python 3.{sys.version_info.minor}; "
            "make the virtual environment from its Python, or use a shell with no ROS sourced"
        )


def _folder_of(package: str) -> Path | None:
    """A source folder of that name, which Python takes for an empty package, does not count."""
    spec = find_spec(package)
    return Path(spec.origin).parent if spec and spec.origin else None
