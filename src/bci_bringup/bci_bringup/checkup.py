"""Checks of the installation. Each has its own process, since a broken library may crash on import."""

import os
import platform
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

LIBRARIES = {
    "decoding": ("numpy", "scipy", "sklearn", "pyriemann", "onnxruntime", "numba", "pywt"),
    "files": ("mne", "pyxdf", "mcap", "rosbags"),
    "robots": ("robot_bridges.pip_pinocchio", "ruckig", "mujoco", "pymodbus", "serial"),
}
_LSL = "import pylsl; print('liblsl {}.{}'.format(*divmod(pylsl.library_version(), 100)))"
_BRAINFLOW = "from brainflow import BoardShim; print(BoardShim.get_version())"
_REINSTALL = "delete the folder .bci and run ./bci again, or reinstall the suite"


@dataclass(frozen=True)
class Check:
    name: str
    ok: bool
    detail: str
    required: bool = True


def check_installation() -> list[Check]:
    probes = [
        ("ros", ["-m", "bci_bringup.nodes.echo_check"], f"source Jazzy and the workspace, or {_REINSTALL}"),
        ("lsl", ["-c", _LSL], "where pylsl brings no liblsl, as on ARM, install it and set PYLSL_LIB"),
        *(
            (name, ["-c", f"import {', '.join(modules)}; print({_shown(modules)!r})"], _REINSTALL)
            for name, modules in LIBRARIES.items()
        ),
        ("brainflow", ["-c", _BRAINFLOW], "only source:=brainflow needs it; see docs/install.md"),
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        checks = list(pool.map(lambda probe: _probe(*probe), probes))
    return [
        Check("python", True, f"{platform.python_version()} on {platform.machine()}"),
        *checks,
        _network(),
    ]


def _shown(modules: tuple[str, ...]) -> str:
    return ", ".join(module.removeprefix("robot_bridges.pip_") for module in modules)


def _probe(name: str, arguments: list[str], advice: str) -> Check:
    required = name != "brainflow"
    try:
        result = subprocess.run(
            [sys.executable, "-P", *arguments], capture_output=True, text=True, errors="replace", timeout=120
        )
    except subprocess.TimeoutExpired:
        return Check(name, False, f"it hangs; {advice}", required)
    if result.returncode == 0:
        return Check(name, True, _last_line(result.stdout), required)
    cause = _last_line(result.stderr) or f"it ends with code {result.returncode}"
    return Check(name, False, f"{cause}; {advice}", required)


def _last_line(output: str) -> str:
    return output.strip().rpartition("\n")[2].strip()


def _network() -> Check:
    environment = os.environ
    ros = f"ROS domain {environment.get('ROS_DOMAIN_ID') or 0}"
    reach = environment.get("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    reach += f" and {peers}" if (peers := environment.get("ROS_STATIC_PEERS")) else ""
    lsl = f"as set in {environment['LSLAPICFG']}" if environment.get("LSLAPICFG") else "on this machine only"
    return Check("network", True, f"{ros}, discovery {reach}; LSL {lsl}")
