"""Lists the LSL streams in sight, as the acquisition node would read them."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as NoAnswer

from bci_acquisition.sources.layout import lay_out
from bci_acquisition.sources.lsl_streams import Stream, channels_of
from bci_acquisition.sources.settings import AcquisitionSettings
from bci_core.errors import BciError
from bci_core.network import keep_lsl_local


@dataclass(frozen=True)
class Sighting:
    name: str
    type: str
    host: str
    rate: float
    channel_count: int
    channels: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    problem: str = ""


def survey(seconds: float) -> list[Sighting]:
    keep_lsl_local()
    with ThreadPoolExecutor(8) as pool:
        return sorted(
            pool.map(_inspect, map(Stream, pylsl.resolve_streams(seconds))), key=lambda found: found.name
        )


def _inspect(stream: Stream) -> Sighting:
    seen = Sighting(stream.name, stream.type, stream.host, stream.rate, stream.channel_count)
    if not stream.carries_signal:
        return seen
    try:
        channels = channels_of(stream, pylsl.StreamInlet(stream.info, 1, recover=False).info(3.0))
        layout = lay_out(channels, stream.name, AcquisitionSettings())
    except (NoAnswer, LostError):
        return replace(seen, problem="it does not answer; a firewall may block its TCP port")
    except BciError as error:
        return replace(seen, problem=str(error))
    problems = []
    if not any(channel.name for channel in channels):
        problems.append("it names no channels; set names")
    if None in layout.scales:
        problems.append("it states no unit of voltage; set unit")
    return replace(seen, channels=layout.names, left_out=layout.left_out, problem="; ".join(problems))
