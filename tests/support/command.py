"""Running the bci command as a user does."""

import os
import subprocess
import sys
from pathlib import Path

from bci_bringup.tasks.task import load_task

BCI = [sys.executable, "-m", "bci_bringup.cli.main"]


def bci(*arguments, timeout=200, **options):
    command = [*BCI, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)


def refusal(*arguments, **options):
    """The one line with which the command refuses."""
    result = bci(*arguments, **options)
    assert result.returncode != 0
    assert "Traceback" not in result.stderr
    line = result.stderr.strip().splitlines()[-1]
    assert line.lower().startswith("error: ")
    return line


def wrong_clock(folder, ahead_s):
    """An environment in which the system's clock is ahead."""
    source, library = Path(__file__).with_name("wrong_clock.c"), folder / "wrong_clock.so"
    subprocess.run(["cc", "-shared", "-fPIC", f"-DAHEAD_S={ahead_s}", "-o", library, source], check=True)
    return os.environ | {"LD_PRELOAD": str(library)}


def patient(task):
    """Watchdogs slow enough that a busy test machine does not trip them. Other tests time them.

    The first word spares the run its console.
    """
    bridge = load_task(task, {}).file.bridge
    gripper = ["arm_bridge.gripper.reply_s:=1"] if bridge == "arm" else []
    cameras = ["youbot_bridge.camera_timeout_s:=20"] if bridge == "youbot" else []
    watching = ["state_machine", *(f"{one}_bridge" for one in bridge.split("_and_"))]
    return (
        "console:=false",
        *(f"{node}.timeout_s:=2" for node in watching),
        *(f"{node}.pause_s:=2" for node in watching),
        *gripper,
        *cameras,
    )
