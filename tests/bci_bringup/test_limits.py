"""What is too large is refused at once and in one line, and a file's text does not steer the terminal."""

import os
import resource
from dataclasses import replace

import numpy as np
import pytest

from bci_acquisition.files import write_recording
from bci_bringup.tasks.task import load_task
from bci_core import limits
from bci_core.errors import BciError
from bci_core.messages import SignalInfo
from bci_core.recording import Recording
from bci_decoding.training.trainer import train
from support.command import bci, refusal
from support.files import noise, read
from support.signals import gestures


def wide(channels, samples=100):
    info = SignalInfo(tuple(f"E{n}" for n in range(channels)), ("eeg",) * channels, 100.0)
    return Recording(info, noise(channels, samples))


def long_bdf(folder, records):
    """64 channels at 100 Hz. The file is sparse, so its seconds take no room."""
    write_recording(wide(64), path := folder / "long.bdf")
    header = 256 * 66
    record = path.stat().st_size - header
    with path.open("r+b") as file:
        file.seek(236)
        file.write(f"{records:<8}".encode())
    os.truncate(path, header + records * record)
    return path


def test_too_many_channels_are_refused_unless_some_are_chosen(tmp_path):
    write_recording(wide(1025), path := tmp_path / "wide.bdf")
    with pytest.raises(BciError, match=r"1025 channels, and the limit is 1024; .*--channels"):
        read(path)
    assert read(path, channels=["E7"]).info.names == ("E7",)
    with pytest.raises(BciError, match="513 channels, and the limit for training is 512"):
        train([wide(513)], "emg")


def test_a_recording_beyond_the_limit_is_refused_by_its_header(tmp_path):
    with pytest.raises(BciError, match="64 channels of 40000000 samples, and the limit is 2,000,000,000"):
        read(long_bdf(tmp_path, 400_000))


@pytest.mark.parametrize("suffix", [".fif", ".bdf", ".csv"])
def test_a_recording_that_a_container_cannot_hold_is_refused(tmp_path, monkeypatch, suffix):
    write_recording(wide(4), path := tmp_path / f"a{suffix}")
    (tmp_path / "memory.max").write_text("1000\n")
    monkeypatch.setattr(limits, "_CONTAINER_CAPS", [tmp_path / "memory.max"])
    with pytest.raises(BciError, match="MB of memory; split it"):
        read(path)


def test_a_cap_on_memory_ends_in_one_line(tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000,) * 2)

    line = refusal(
        "info", long_bdf(tmp_path, 70_000), preexec_fn=cap, env=os.environ | {"OMP_NUM_THREADS": "1"}
    )
    assert line.startswith("error: out of memory under the cap of 1500 MB")


@pytest.mark.parametrize("given", [{"arm_bridge.home": "[" * 600}, {"arm_bridge." + "a." * 600 + "b": "1"}])
def test_deeply_nested_arguments_are_refused(given):
    with pytest.raises(BciError, match=r"is not a list|nested more than 32 levels"):
        load_task("move_block", given)


def test_names_reach_no_terminal_raw_and_need_no_unicode_there(tmp_path):
    recording = gestures(rounds=1, channels=3)
    names = ("C\x1b[2J3", "口", "EOG\x1b[2J")
    np.savetxt(path := tmp_path / "a.csv", recording.microvolts.T, "%.2f", ",", header=",".join(names))
    result = bci("info", path, "--rate", 250, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert result.returncode == 0
    assert "C\\x1b[2J3" in result.stdout and "\\u53e3" in result.stdout and "EOG\\x1b[2J" in result.stderr
    with pytest.raises(BciError, match=r"has C\\x1b\[2J3"):
        train([recording, replace(recording, info=replace(recording.info, names=names))], "emg")
