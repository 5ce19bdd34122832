"""Whether acquisition and recording keep up with a large amplifier, and what a large file costs.

All signals are synthetic. The first part runs a real LSL outlet, the acquisition node and the recorder, and
counts in the bag. The others run `bci train` and `bci decode`.
"""

import json
import logging
import subprocess
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pylsl
from numpy.typing import NDArray

from bci_acquisition.bags.reader import Bag
from bci_acquisition.bags.recordings import read_bag
from bci_acquisition.files import write_recording
from bci_core.errors import BciError
from bci_core.messages import REST, Event, Signal, SignalInfo
from bci_core.network import keep_lsl_local
from bci_core.recording import Recording
from benchmarks._usage import usage

log = logging.getLogger("bci.bench")

CHANNELS = 64
RATE = 2000
CHUNK = 20
"""Samples that the outlet sends at a time."""
BASE = 256
"""The fractions of the first three channels spell each sample's number in this base."""
FILE_INFO = SignalInfo(tuple(f"E{n}" for n in range(32)), ("eeg",) * 32, 500.0)
TRAINING_RATE = 1000.0
TRAINING_SIZES = ((256, 120), (64, 3600))
"""Channels and seconds."""

# A child's peak memory starts from its parent's, so a small process in between does the measuring.
_MEASURE = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024)
sys.exit(status != 0)
"""


def run(seconds: float = 60, file_seconds: float = 180, only: str = "") -> dict[str, Any]:
    if only not in ("", "training"):
        raise BciError(f'throughput has no part "{only}"; only training can run alone')
    result: dict[str, Any] = {"signals": "synthetic"}
    with TemporaryDirectory(prefix="bci-") as folder:
        if not only:
            log.info("Acquiring and recording %d channels at %d Hz for %g s", CHANNELS, RATE, seconds)
            result |= acquire_and_record(Path(folder, "live"), seconds)
            log.info("Decoding files of %g s and %g s", file_seconds, 10 * file_seconds)
            result["decoding"] = decode_two_lengths(Path(folder), file_seconds)
        training = [train_large(Path(folder), *size) for size in TRAINING_SIZES]
    return result | {"training": training, "passed": all(t["peak_mb"] <= t["bound_mb"] for t in training)}


def show(result: dict[str, Any]) -> None:
    if decoding := result.get("decoding"):
        print(
            f"{CHANNELS} synthetic channels at {RATE} Hz, acquired and recorded for {result['seconds']:g} s"
        )
        print(f"  lost or altered samples  {result['lost_samples']} of {result['samples']}")
        print(f"  memory growth            {result['rss_growth_mb']:.1f} MB")
        print(f"  processor                {result['cpu_share']:.0%} of one core")
        print("Decoding a bag, beyond the cost of starting")
        for file in decoding["files"]:
            print("  {seconds:>6g} s, {file_mb:6.1f} MB: {cpu_s:6.2f} s, {memory_mb:6.1f} MB".format(**file))
        print(f"  ten times the length takes {decoding['time_ratio']:.1f} times the time")
    print(f"Training emg on synthetic signals at {TRAINING_RATE:g} Hz")
    for own in result["training"]:
        print(
            "  {seconds:>6g} s of {channels:3} channels, {samples_mb:4} MB: {cpu_s:5.0f} s, "
            "peak {peak_mb:4} MB of at most {bound_mb:4}".format(**own)
        )


class _Amplifier:
    """Sends in real time, and every sample can be told from every other."""

    def __init__(self, name: str) -> None:
        keep_lsl_local()
        stream = pylsl.StreamInfo(name, "EEG", CHANNELS, RATE, "float32", name)
        stream.set_channel_labels([f"E{number}" for number in range(CHANNELS)])
        stream.set_channel_types("EEG")
        stream.set_channel_units("microvolts")
        self._outlet = pylsl.StreamOutlet(stream)
        self._noise = np.random.default_rng(0).normal(0, 10, (RATE, CHANNELS)).astype(np.float32)
        self._began = pylsl.local_clock()
        self.sent = 0

    def samples(self, numbers: NDArray[np.int64]) -> NDArray[np.float32]:
        """(samples, channels), as LSL takes them."""
        values = self._noise[numbers % RATE]
        values[:, :3] = np.floor(values[:, :3]) + numbers[:, None] // BASE ** np.arange(3) % BASE / BASE
        return values

    def send(self, seconds: float) -> None:
        for _ in range(round(seconds * RATE / CHUNK)):
            numbers = np.arange(self.sent, self.sent + CHUNK)
            self.sent += CHUNK
            stamp = self._began + self.sent / RATE
            time.sleep(max(stamp - pylsl.local_clock(), 0))
            self._outlet.push_chunk(self.samples(numbers), stamp)

    def intact(self, recording: Recording) -> NDArray[np.int64]:
        """The numbers of the recorded samples that are exactly as they were sent."""
        numbers = BASE ** np.arange(3) @ (recording.microvolts[:3] % 1 * BASE).astype(np.int64)
        return np.asarray(numbers[(self.samples(numbers) == recording.microvolts.T).all(axis=1)])


def acquire_and_record(folder: Path, seconds: float) -> dict[str, Any]:
    name = f"throughput_{uuid.uuid4().hex[:8]}"
    amplifier = _Amplifier(name)
    with (
        _node("recorder", name, folder=str(folder)) as recorder,
        _node("acquisition", name, stream=name) as source,
    ):
        nodes = (source, recorder)
        while not _has_signal(folder):
            if amplifier.sent > 60 * RATE or any(node.poll() is not None for node in nodes):
                raise BciError("the signal never reached the bag; run bci doctor")
            amplifier.send(0.5)
        first, began, (cpu_before, rss_before) = amplifier.sent, time.monotonic(), usage(nodes)
        rss_peak = rss_before
        for _ in range(round(seconds)):
            amplifier.send(1)
            rss_peak = max(rss_peak, usage(nodes)[1])
        cpu_share = (usage(nodes)[0] - cpu_before) / (time.monotonic() - began)
        counted = np.arange(first, amplifier.sent)
        amplifier.send(2)  # so that the end of the count is not cut off by the shutdown
    recording = read_bag(folder)
    return {
        "seconds": len(counted) / RATE,
        "samples": len(counted),
        "lost_samples": len(np.setdiff1d(counted, amplifier.intact(recording))),
        "gaps": len(recording.seams),
        "rss_growth_mb": round((rss_peak - rss_before) / 1e6, 2),
        "cpu_share": round(cpu_share, 3),
    }


@contextmanager
def _node(name: str, namespace: str, **parameters: str) -> Iterator[subprocess.Popen[bytes]]:
    command = [
        sys.executable,
        "-m",
        f"bci_acquisition.nodes.{name}",
        "--ros-args",
        "-r",
        f"__ns:=/{namespace}",
    ]
    for key, value in parameters.items():
        command += ["-p", f"{key}:={json.dumps(value, ensure_ascii=False)}"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.terminate()


def _has_signal(folder: Path) -> bool:
    with suppress(BciError):
        return any(Bag(folder).messages(Signal))
    return False


def decode_two_lengths(folder: Path, seconds: float) -> dict[str, Any]:
    """A file of two seconds gives the cost of starting, which is taken off the others."""
    model = folder / "model.bci"
    _bci("train", _synthetic_file(folder / "training", 80), "--decoder", "emg", "--out", model)
    start_cpu_s, start_bytes = _bci("decode", model, _synthetic_file(folder / "start", 2))
    files = []
    for length in (seconds, 10 * seconds):
        bag = _synthetic_file(folder / f"length-{length:g}", length + 2)
        cpu_s, peak_bytes = _bci("decode", model, bag)
        files.append(
            {
                "seconds": length,
                "file_mb": round(sum(path.stat().st_size for path in bag.iterdir()) / 1e6, 1),
                "cpu_s": round(max(cpu_s - start_cpu_s, 0.01), 2),
                "memory_mb": round((peak_bytes - start_bytes) / 1e6, 1),
            }
        )
    return {
        "files": files,
        "time_ratio": round(files[1]["cpu_s"] / files[0]["cpu_s"], 1),
        "memory_per_file_size": round(files[1]["memory_mb"] / files[1]["file_mb"], 2),
    }


def train_large(folder: Path, channels: int, seconds: float) -> dict[str, Any]:
    """The whole process counts, with its libraries. It may take twice the samples' size, and 500 MB."""
    log.info("Training on %g s of %d channels", seconds, channels)
    info = SignalInfo(tuple(f"E{n}" for n in range(channels)), ("eeg",) * channels, TRAINING_RATE)
    file = _synthetic_file(folder / "large.fif", seconds, info)
    cpu_s, peak_bytes = _bci("train", file, "--decoder", "emg", "--out", folder / "large.bci", "--overwrite")
    samples_mb = 4 * channels * seconds * info.rate / 1e6
    return {
        "channels": channels,
        "seconds": seconds,
        "samples_mb": round(samples_mb),
        "peak_mb": round(peak_bytes / 1e6),
        "bound_mb": round(2 * samples_mb + 500),
        "cpu_s": round(cpu_s, 1),
    }


def _synthetic_file(path: Path, seconds: float, info: SignalInfo = FILE_INFO) -> Path:
    """Noise, in which each of two gestures makes its own channels louder, with rest between."""
    rate = round(info.rate)
    shape = (len(info.names), round(seconds * rate))
    samples = np.random.default_rng(round(seconds)).standard_normal(shape, np.float32)
    samples *= 10
    events = []
    for trial, onset in enumerate(range(0, int(seconds) - 1, 2)):
        label = (REST, "left", REST, "right")[trial % 4]
        if label != REST:
            samples[trial % 4 :: 4, onset * rate : (onset + 2) * rate] *= 4
        events.append(Event(onset, 2.0, label))
    write_recording(Recording(info, samples, tuple(events), synthetic=True), path, overwrite=True)
    return path


def _bci(*arguments: object) -> tuple[float, float]:
    """The processor seconds and the peak bytes of one command."""
    command = [
        sys.executable,
        "-c",
        _MEASURE,
        sys.executable,
        "-m",
        "bci_bringup.cli.main",
        *map(str, arguments),
    ]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode:
        raise BciError(f"bci {arguments[0]} failed: {result.stderr.strip()}")
    cpu_s, peak_bytes = map(float, result.stdout.split())
    return cpu_s, peak_bytes
