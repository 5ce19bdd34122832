"""The ROS messages after `pip install`: built once, for the Python and the ROS that will load them."""

import hashlib
import os
import shutil
import sys
import sysconfig
from collections.abc import Mapping, Sequence
from pathlib import Path

from bci_bringup.bootstrap.steps import SetupStage, locked, prepend, run_logged
from bci_bringup.bootstrap.system import ensure_packages

_WHEELS_CMAKE = Path(__file__).with_name("wheels.cmake")
FALLBACK = "fallback"
"""The folder of the message packages that a ROS installation has, and the wheels lack."""


class Messages:
    """The interface packages in `sources`, built against the ROS at the prefix `ros`.

    The build lies in the first of `homes` that has a current one, or else in the first that can be written.
    """

    def __init__(self, sources: Sequence[Path], ros: Path, homes: Sequence[Path]) -> None:
        from importlib import metadata  # Slow to import, and ./bci starts through this module.

        self._sources, self._ros, self._homes = sources, ros, homes
        patterns = ("package.xml", "CMakeLists.txt", "msg/*", "srv/*", "action/*")
        files = [path for source in sources for pattern in patterns for path in sorted(source.glob(pattern))]
        # A manifest holds its package's version, whether apt or pip installed it.
        files += sorted(ros.glob("share/rosidl_*/package.xml")) + sorted(ros.glob("share/fast*/package.xml"))
        self._inputs = (
            ros,
            sysconfig.get_config_var("SOABI"),
            metadata.version("numpy").partition(".")[0],
            [(path.name, path.read_bytes()) for path in files],
        )

    def ensure(self, outdated_will_do: bool = False) -> Path:
        """The prefix that holds the built messages. If they are current, nothing is written or waited for."""
        for home in self._homes:
            step = self._step(home)
            if step.done or (outdated_will_do and step.stamp.is_file() and not step.interrupted):
                return home / "install"
        home = next((home for home in self._homes if _writable(home)), self._homes[-1])
        with locked(home) as lock:
            if not (step := self._step(home)).done:
                ensure_packages(venv=False)
            step.ensure(f"building the ROS messages, once, in {home}", lambda: self._build(home, lock))
        return home / "install"

    def _step(self, home: Path) -> SetupStage:
        return SetupStage(home / "stamp", home, self._inputs)

    def _build(self, home: Path, lock: int) -> None:
        for folder in ("build", "install"):
            shutil.rmtree(home / folder, ignore_errors=True)
        environment = dict(os.environ)
        for name in ("AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH"):
            prepend(environment, name, self._ros)
        prepend(environment, "PATH", Path(sys.executable).parent)
        colcon = [sys.executable, "-m", "colcon", "--log-base", os.devnull, "build", "--merge-install"]
        cmake = ["--cmake-args", "-DBUILD_TESTING=OFF", f"-DPython3_EXECUTABLE={sys.executable}"]
        if self._ros == Path(sys.prefix):
            cmake.append(f"-DCMAKE_PROJECT_INCLUDE={_WHEELS_CMAKE}")
        command: list[str | Path] = [*colcon, "--base-paths", *self._sources, *cmake]
        run_logged("colcon", command, home / "colcon.log", environment, lock)
        shutil.rmtree(home / "build")


def shipped_sources(with_fallbacks: bool = False) -> list[Path]:
    """In the wheel, or after `pip install --editable` in the checkout's src/."""
    package = Path(__file__).parents[1]
    folder = package / "interfaces" if (package / "interfaces").is_dir() else package.parents[1]
    return message_packages(folder) + (message_packages(folder / FALLBACK) if with_fallbacks else [])


def message_packages(folder: Path) -> list[Path]:
    return [path.parent for path in sorted(folder.glob("*/msg"))]


def usual_homes(ros: Path) -> list[Path]:
    """In the environment, so that it goes with it, and failing that in the user's cache."""
    name = "wheels" if ros == Path(sys.prefix) else "installed-ros"
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    environment = hashlib.sha256(os.fsencode(sys.prefix)).hexdigest()[:12]
    return [Path(sys.prefix, ".bci", name), cache / "bci" / f"{name}-{environment}"]


def with_overlay(environment: Mapping[str, str], prefix: Path) -> dict[str, str]:
    """What sourcing the workspace at `prefix` would make of `environment`."""
    changed = dict(environment)
    prepend(changed, "AMENT_PREFIX_PATH", prefix)
    prepend(changed, "LD_LIBRARY_PATH", prefix / "lib")
    prepend(changed, "PYTHONPATH", *prefix.glob("lib/python3*/site-packages"))
    return changed


def _writable(folder: Path) -> bool:
    return os.access(next(path for path in (folder, *folder.parents) if path.exists()), os.W_OK)
