"""An amplifier that sends UDP datagrams of whole samples: a little-endian float32 in µV for each channel."""

import socket
import time

import numpy as np
from pydantic import Field

from bci_acquisition.sources import Items, Trouble
from bci_acquisition.sources.amplifier import Amplifier
from bci_acquisition.sources.layout import Channel
from bci_acquisition.sources.settings import AcquisitionSettings
from bci_core.errors import BciError
from bci_core.settings import Settings


class Options(Settings):
    port: int = Field(9870, ge=1024, le=65535, description="Where the datagrams arrive, on this machine.")
    rate: float = Field(1000.0, ge=100, le=10_000, description="Samples a second.")


def read(settings: AcquisitionSettings) -> Items:
    if not settings.names:
        raise BciError("the udp source needs acquisition.names: every channel that is sent, in order")
    options: Options = settings.source_options()
    channels = [Channel(name, unit="uV") for name in settings.names]
    amplifier = Amplifier("UDP amplifier", channels, options.rate, settings)
    with socket.socket(type=socket.SOCK_DGRAM) as link:
        link.bind(("127.0.0.1", options.port))
        link.settimeout(0.2)
        yield amplifier.info
        while True:
            try:
                values = np.frombuffer(link.recv(65536), "<f4").reshape(-1, len(channels)).T
            except (TimeoutError, ValueError):
                yield Trouble(f"no samples of {len(channels)} channels arrive on UDP port {options.port}")
                continue
            now = time.monotonic()
            yield from amplifier.push(values, now - np.arange(values.shape[1])[::-1] / options.rate, now)
            yield None
