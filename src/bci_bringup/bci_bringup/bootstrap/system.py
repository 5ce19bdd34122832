"""The system packages that set-up needs."""

import importlib.util
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from bci_bringup.bootstrap.steps import SetupError


def missing_packages(venv: bool = True) -> list[str]:
    """By their names in Debian and Ubuntu. `venv` says whether a virtual environment is to be made."""
    python = f"python3.{sys.version_info.minor}"
    present = {tool: shutil.which(tool) is not None for tool in ("bash", "cmake", "make")}
    present["g++"] = shutil.which("c++") is not None
    present[f"{python}-dev"] = Path(sysconfig.get_path("include"), "Python.h").is_file()
    present[f"{python}-venv"] = not venv or importlib.util.find_spec("ensurepip") is not None
    return [package for package, found in present.items() if not found]


def ensure_packages(venv: bool = True) -> None:
    """Install what is missing when that takes no password; otherwise name it."""
    missing = missing_packages(venv)
    if missing and os.geteuid() == 0 and shutil.which("apt-get"):
        print(f"Set-up: installing {' '.join(missing)} with apt-get", file=sys.stderr, flush=True)
        for command in (["update"], ["install", "--yes", "--no-install-recommends", *missing]):
            subprocess.run(
                ["apt-get", "-qq", *command],
                stdin=subprocess.DEVNULL,
                stdout=sys.stderr,
                env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"},
            )
        importlib.invalidate_caches()
        missing = missing_packages(venv)
    if missing:
        raise SetupError(
            f"system packages are missing; on Debian or Ubuntu: sudo apt install {' '.join(missing)}"
        )
