"""The checkout's private environment: a virtual environment and a colcon build, both under .bci/."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from bci_bringup.bootstrap.messages import FALLBACK, message_packages
from bci_bringup.bootstrap.steps import SetupError, SetupStage, locked, prepend, run_logged
from bci_bringup.bootstrap.system import ensure_packages


class Workspace:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.installed_ros = installed_ros(os.environ)
        self.home = root / ".bci" / ("installed-ros" if self.installed_ros else "wheels")
        self.venv = self.home / "venv"
        self.python = self.venv / "bin" / "python"
        self._lock = -1

    @property
    def site_packages(self) -> Path:
        return next(self.venv.glob("lib/python3*/site-packages"))

    def prepare(self, extras: Sequence[str], build: bool = True) -> None:
        """Bring the environment up to date. When it is, nothing is written and no lock is waited for."""
        if (
            self.usable
            and (not build or self._build_step().done)
            and all(step.done for step, _ in self._installs(extras).values())
        ):
            return
        with locked(self.home) as self._lock:
            self._ensure_venv()
            for name, (step, requirements) in self._installs(extras).items():
                step.ensure(f"installing the pinned {name}", partial(self._install, requirements))
            if build:
                self._ensure_build()

    @property
    def usable(self) -> bool:
        """Whether there is a virtual environment, made at this path and from the Python that is demanded."""
        demanded = self.installed_ros or os.environ.get("BCI_PYTHON")
        same_python = (self.venv / "lib" / f"python3.{sys.version_info.minor}").is_dir()
        return self.python.exists() and self._venv_step().done and (same_python or not demanded)

    def _venv_step(self) -> SetupStage:
        return SetupStage(self.venv / "stamps" / "venv", self.venv.resolve())

    def _ensure_venv(self) -> None:
        if not self.usable:
            ensure_packages()
            shutil.rmtree(self.venv, ignore_errors=True)
            shutil.rmtree(self.home / "install", ignore_errors=True)
            self._venv_step().ensure(f"creating the environment in {self.home}", self._create_venv)

    def _installs(self, extras: Sequence[str]) -> dict[str, tuple[SetupStage, list[str]]]:
        project = tomllib.loads((self.root / "pyproject.toml").read_text())
        optional = project["project"]["optional-dependencies"]
        if unknown := set(extras) - set(optional):
            raise SetupError(f'there is no extra "{min(unknown)}"; choose from {", ".join(optional)}')
        groups = ("colcon",) if self.installed_ros else ("colcon", "ros", "ros-build")
        libraries = project["dependency-groups"]["libraries"]
        wanted = {"dependencies": libraries + [r for group in groups for r in optional[group]]}
        wanted |= {f"{extra} extra": optional[extra] for extra in extras}
        pins = (self.root / "constraints.txt").read_text()
        return {
            name: (SetupStage(self.venv / "stamps" / name, needs, pins), needs)
            for name, needs in wanted.items()
        }

    def _create_venv(self) -> None:
        options = ["--system-site-packages"] if self.installed_ros else []
        self._run("venv", [sys.executable, "-m", "venv", *options, self.venv], os.environ)

    def _install(self, requirements: Sequence[str]) -> None:
        # pip takes a half-unpacked package for a whole one. It writes INSTALLER after the package's files.
        for metadata in self.site_packages.glob("*.dist-info"):
            if not (metadata / "INSTALLER").exists():
                shutil.rmtree(metadata)
        pip: list[str | Path] = [self.python, "-m", "pip", "install", "--no-compile", "--no-input"]
        # What PYTHONPATH offers must not count as installed.
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        command = [*pip, "--constraint", self.root / "constraints.txt", *requirements]
        diagnose = partial(index_trouble, self.python, environment)
        run_logged("pip", command, self.home / "pip.log", environment, self._lock, diagnose)

    def _build_step(self) -> SetupStage:
        """Python files and YAML are linked, not copied: only messages and manifests call for a build."""
        source = self.root / "src"
        read = ("*/package.xml", "*/setup.*", "*/CMakeLists.txt", "*/msg/*", "*/srv/*", "*/action/*")
        files = [
            path for top in (source, source / FALLBACK) for one in read for path in sorted(top.glob(one))
        ]
        listed = ("launch/*.py", "config/*/*")
        return SetupStage(
            self.home / "install" / "stamp",
            self.root,
            [(path, path.read_bytes()) for path in files],
            [path for pattern in listed for path in sorted(self.root.glob(pattern))],
        )

    def _ensure_build(self) -> None:
        build = self._build_step()
        if not build.done:
            ensure_packages()
            # Only the messages take long to build, and make can be trusted with them after a finished build.
            messages = {path.parent.name for path in self.root.glob("src/**/msg")}
            keep = messages if build.stamp.is_file() and not build.interrupted else set()
            for folder in (self.home / "build").glob("*/"):
                if folder.name not in keep:
                    shutil.rmtree(folder)
            shutil.rmtree(self.home / "install", ignore_errors=True)
        build.ensure("building the packages with colcon", self._build)

    def _build(self) -> None:
        if not self.installed_ros:
            self._localise_wheels()
        before = self._underlay()
        colcon: list[str | Path] = [
            self.python,
            "-m",
            "colcon",
            "build",
            "--merge-install",
            "--symlink-install",
        ]
        cmake = ["--cmake-args", "-DBUILD_TESTING=OFF", f"-DPython3_EXECUTABLE={self.python}"]
        source = self.root / "src"
        fallbacks = [] if self.installed_ros else message_packages(source / FALLBACK)
        self._run("colcon", [*colcon, "--base-paths", source, *fallbacks, *cmake], before)

    def _localise_wheels(self) -> None:
        """The wheels' CMake files name the include folders of the machine that built them."""
        folders = f"{sysconfig.get_path('include')};{self.site_packages / 'numpy/_core/include'}"
        for path in self.venv.glob("share/*/cmake/export_*generator_pyExport.cmake"):
            pattern = r'(INTERFACE_INCLUDE_DIRECTORIES ")[^"]*'
            whole = path.with_suffix(".new")
            whole.write_text(re.sub(pattern, lambda found: found[1] + folders, path.read_text()))
            whole.replace(path)

    def _underlay(self) -> dict[str, str]:
        environment = dict(os.environ, VIRTUAL_ENV=str(self.venv))
        if environment.pop("PYTHONDONTWRITEBYTECODE", ""):
            # Every node would compile SciPy anew. This way the sources still stay clean.
            environment.setdefault("PYTHONPYCACHEPREFIX", str(self.home / "bytecode"))
        prepend(environment, "PATH", self.venv / "bin")
        if self.installed_ros:
            # The pinned libraries go before those of the ROS installation.
            prepend(environment, "PYTHONPATH", self.site_packages)
        else:
            prepend(environment, "AMENT_PREFIX_PATH", self.venv)
            prepend(environment, "CMAKE_PREFIX_PATH", self.venv)
        return environment

    def environment(self) -> dict[str, str]:
        install = self.home / "install"
        environment = self._underlay()
        packages = [setup.parent for setup in sorted(self.root.glob("src/*/setup.py"))]
        built = sorted(self.home.glob("build/*/*.egg-info"))
        prepend(environment, "AMENT_PREFIX_PATH", install)
        prepend(environment, "CMAKE_PREFIX_PATH", install)
        prepend(environment, "LD_LIBRARY_PATH", install / "lib")
        prepend(
            environment,
            "PYTHONPATH",
            *packages,
            *install.glob("lib/python3*/site-packages"),
            *(metadata.parent for metadata in built),
        )
        environment.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
        environment["BCI_CHECKOUT"] = str(self.root)
        return environment

    def _run(self, tool: str, command: Sequence[str | Path], environment: Mapping[str, str]) -> None:
        run_logged(tool, command, self.home / f"{tool}.log", environment, self._lock)


def index_trouble(python: Path, environment: Mapping[str, str]) -> str:
    """Nothing if pip can read its index. Without one, it blames the versions that it was asked for."""
    ask = ["index", "versions", "pip", "-vv", "--no-input", "--no-cache-dir", "--retries=0", "--timeout=10"]
    answer = subprocess.run([python, "-m", "pip", *ask], capture_output=True, env=environment)
    if b"Fetched page" in answer.stdout or b"to search for versions" not in answer.stdout:
        return ""
    return (
        "the package index cannot be reached; connect to the network, or check pip's proxy and index "
        "settings, and run this again"
    )


def installed_ros(environment: Mapping[str, str]) -> bool:
    """Whether a ROS 2 installation is sourced."""
    return sourced_prefix(environment) is not None


def sourced_prefix(environment: Mapping[str, str]) -> Path | None:
    """Where the sourced ROS 2 installation has its rclpy."""
    distro = environment.get("ROS_DISTRO")
    for prefix in map(Path, filter(None, environment.get("AMENT_PREFIX_PATH", "").split(os.pathsep))):
        if (prefix / "share" / "rclpy").is_dir() and not (prefix / "pyvenv.cfg").exists():
            if distro not in (None, "jazzy"):
                raise SetupError(f"ROS 2 {distro} is sourced; use Jazzy, or a shell with no ROS sourced")
            return prefix
    return None
