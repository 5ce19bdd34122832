"""The TCP data service of Neuracle's recorder. Not tried on hardware.

It sends bare samples: little-endian float32 channels, then a trigger word. There is no header, counter or
timestamp, so the names and the rate are settings, and stamps come from the times of arrival.
"""

import socket
import time

import numpy as np
from numpy.typing import NDArray

from bci_acquisition.sources import Items, Trouble
from bci_acquisition.sources.amplifier import Amplifier
from bci_acquisition.sources.layout import Channel
from bci_acquisition.sources.settings import AcquisitionSettings
from bci_core.channels import is_trigger
from bci_core.errors import BciError

WAIT = 0.1
SILENT_WAITS = 50
"""Waits in a row after which the link counts as dead. A backlog resets the count; a clock would not know."""
CHECKED_SAMPLES = 64


def read(settings: AcquisitionSettings) -> Items:
    if not settings.names:
        raise BciError("the neuracle source needs names: every channel that the recorder sends, in order")
    names = settings.names if is_trigger(settings.names[-1]) else (*settings.names, "Trigger")
    channels = [Channel(name, unit="uV") for name in names]
    service = settings.neuracle
    while True:
        try:
            with socket.create_connection((service.host, service.port), timeout=1) as link:
                yield from _relay(
                    link, Amplifier("Neuracle", channels, service.rate, settings), len(channels)
                )
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            yield Trouble(
                f"no Neuracle data from {service.host}:{service.port} ({cause}); "
                "switch on the recorder's data service"
            )
            time.sleep(0.2)


def _relay(link: socket.socket, amplifier: Amplifier, width: int) -> Items:
    link.settimeout(WAIT)
    amplifier.timeline.slowdown = 0.002  # a crystal clocks the samples, so more than this is a congested link
    parser = Parser(width)
    silent_waits, announced = 0, False
    while silent_waits < SILENT_WAITS:
        try:
            if not (data := link.recv(1 << 18)):
                raise ConnectionError("the recorder closed the connection")
            silent_waits = 0
        except TimeoutError:
            data, silent_waits = b"", silent_waits + 1
        now = time.monotonic()
        values = parser.feed(data)
        if values.size and not announced:
            announced = True
            yield amplifier.info
        stamps = now - np.arange(values.shape[1])[::-1] / amplifier.info.rate
        yield from amplifier.push(values, stamps, now)
        yield None
    raise ConnectionError("it sends nothing")


class Parser:
    """Cuts bytes into samples of `width` words, wherever the reads happen to end."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._pending = b""
        self._checked = False

    def feed(self, data: bytes) -> NDArray[np.float32]:
        """The samples that are now whole, as (channels, samples), with trigger codes in the last row."""
        self._pending += data
        samples = len(self._pending) // (4 * self._width)
        if not self._checked and samples < CHECKED_SAMPLES:
            samples = 0
        words = np.frombuffer(self._pending, "<u4", samples * self._width)
        if samples and not self._checked:
            self._check(words)
        self._pending = self._pending[words.nbytes :]
        values = words.view("<f4").reshape(samples, self._width).T.copy()
        values[-1] = _codes(words[self._width - 1 :: self._width])
        return values

    def _check(self, words: NDArray[np.uint32]) -> None:
        """A wrong width would scramble the channels. It shows as signal in the trigger's place."""
        self._checked = _has_triggers(words, self._width)
        if self._checked:
            return
        if self._pending.startswith(b"\x5a\xa5"):
            raise BciError("the Neuracle recorder sends HEEG packets, which this source cannot read")
        widths = range(2, len(words) // 4)
        sent = next((f"{width - 1}" for width in widths if _has_triggers(words, width)), "another number")
        raise BciError(
            f"names lists {self._width - 1} channels, but the Neuracle recorder seems to send {sent} "
            "before the trigger; list them all, in its order"
        )


def _codes(words: NDArray[np.uint32]) -> NDArray[np.float32]:
    """Recorders send the trigger as uint32 or as float32. As a float, a word below 2^23 would be denormal."""
    return np.where(words < 2**23, words.astype(np.float32), words.view("<f4"))


def _has_triggers(words: NDArray[np.uint32], width: int) -> bool:
    """Whether the last word of each sample is a whole number that seldom changes."""
    codes = _codes(words[width - 1 :: width])
    with np.errstate(invalid="ignore"):
        return bool((codes % 1 == 0).all() and np.mean(codes[1:] != codes[:-1]) <= 0.25)
