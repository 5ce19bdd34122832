"""Small recordings in the formats that labs bring, made for the tests."""

import struct
from itertools import zip_longest

import numpy as np

from bci_acquisition.files import read_recording
from bci_acquisition.files.options import ReadOptions


def read(path, **options):
    return read_recording(path, ReadOptions(**options))


def noise(channels, samples, seed=0):
    return np.random.default_rng(seed).normal(0, 20, (channels, samples)).round(2).astype(np.float32)


def told(recording):
    """The events as (onset, duration, label)."""
    return [(round(event.onset, 6), round(event.duration, 6), event.label) for event in recording.events]


def cut(path, folder, share):
    """A copy of the first part of a file."""
    content = path.read_bytes()
    copy = folder / f"cut_{path.name}"
    copy.write_bytes(content[: int(len(content) * share) + 1])
    return copy


def table(header, *columns, delimiter=","):
    """A column that is shorter than the others ends in empty cells."""
    rows = (delimiter.join(map(str, row)) + "\n" for row in zip_longest(*columns, fillvalue=""))
    return header + "\n" * bool(header) + "".join(rows)


def load(folder, content, **options):
    path = folder / "a.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read(path, **options)


def write_xdf(path, *streams):
    """A stream is (name, type, rate, labels, stamps, values); values are (channels, samples) or words."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    chunks = [(-2, chunk(1, b"<info><version>1.0</version></info>"))]
    for number, (name, kind, rate, labels, stamps, values) in enumerate(streams, 1):
        is_text = isinstance(values, list)
        channels = "".join(f"<channel><label>{label}</label></channel>" for label in labels)
        header = (
            f"<info><name>{name}</name><type>{kind}</type><channel_count>{len(labels)}</channel_count>"
            f"<nominal_srate>{rate}</nominal_srate><desc><channels>{channels}</channels></desc>"
            f"<channel_format>{'string' if is_text else 'double64'}</channel_format></info>"
        )
        chunks.append((-1, chunk(2, struct.pack("<I", number) + header.encode())))
        for first in range(0, len(stamps), 50):
            samples = [
                struct.pack("<Bd", 8, stamps[n])
                + (
                    bytes([1, len(values[n])]) + values[n].encode()
                    if is_text
                    else values[:, n].astype("<f8").tobytes()
                )
                for n in range(first, min(first + 50, len(stamps)))
            ]
            content = struct.pack("<IBI", number, 4, len(samples)) + b"".join(samples)
            chunks.append((stamps[first], chunk(3, content)))
    path.write_bytes(b"XDF:" + b"".join(content for _, content in sorted(chunks, key=lambda pair: pair[0])))
    return path
