"""The labelled trials of a recording, and the recording as a model needs it."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from bci_core.channels import match
from bci_core.errors import BciError
from bci_core.labels import as_trial
from bci_core.messages import REST, Event, SignalInfo
from bci_core.recording import Recording
from bci_decoding.batches import batch_size
from bci_decoding.preprocessing.windows import Preprocessor, Windower, Windows

log = logging.getLogger("bci.training")

SHORTEST_TRIAL_S = 0.3
_STRETCH_HOPS = 200


def windows_of(recording: Recording, preprocessor: Preprocessor, every: int = 1) -> Iterator[Windows]:
    """The windows that the live decoder would see, a batch at a time, or one in `every` of them.

    Which those are depends on the stretches alone, and not on the size of a batch.
    """
    rows = list(range(len(recording.info.names)))
    windower = Windower(preprocessor, rows)
    size = preprocessor.hop * batch_size(len(preprocessor.filters), len(rows), preprocessor.window)
    for stretch in recording.chunks(_STRETCH_HOPS * preprocessor.hop):
        seen = 0
        for start in range(0, stretch.samples, size):
            samples = stretch.microvolts[:, start : start + size]
            for windows in windower.push(replace(stretch, index=stretch.index + start, microvolts=samples)):
                seen = 0 if windows.restarted else seen
                taken = slice(-seen % every, None, every)
                seen += len(windows.ends)
                yield replace(windows, ends=windows.ends[taken], filtered=windows.filtered[taken])


def same_rate(first: float, second: float) -> bool:
    """Whether two rates differ by no more than an amplifier's clock, or a rate taken from time stamps."""
    return abs(first - second) <= 0.005 * first


def require_rate(recording: Recording, rate: float) -> None:
    if not same_rate(rate, recording.info.rate):
        raise BciError(
            f"{recording.name} is sampled at {recording.info.rate:g} Hz, not {rate:g} Hz; "
            "use recordings of one rate"
        )


def with_channels(recording: Recording, channels: Sequence[str], rate: float) -> Recording:
    """The recording with just these channels, in this order. The samples are copied only if they must be."""
    require_rate(recording, rate)
    recording = recording.including(channels)
    rows = match(channels, recording.info.names, recording.name)
    info = SignalInfo(tuple(channels), tuple(recording.info.kinds[row] for row in rows), recording.info.rate)
    whole = rows == list(range(len(recording.microvolts)))
    return replace(
        recording, info=info, microvolts=recording.microvolts if whole else recording.microvolts[rows]
    )


def trials_of(recording: Recording, unlabelled_rest: bool = False) -> list[Event]:
    """The events that last, lie within the recording and do not mark it as bad, by onset."""
    end = recording.samples / recording.info.rate
    events = [as_trial(event) for event in recording.events if not marks_bad(event)]
    clipped = (
        replace(e, onset=max(e.onset, 0), duration=min(e.onset + e.duration, end) - max(e.onset, 0))
        for e in events
    )
    trials = sorted((e for e in clipped if e.duration >= SHORTEST_TRIAL_S - 1e-6), key=lambda e: e.onset)
    lost = sorted({event.label for event in events} - {trial.label for trial in trials})
    if not trials and not unlabelled_rest:
        raise BciError(
            f"{recording.name} has no labelled trial of {SHORTEST_TRIAL_S} s or more; "
            + ("give markers a length with --marker-duration" if lost else "add labels with --events")
        )
    if lost:
        log.warning(
            f"{recording.name}: ignoring {', '.join(lost)}: shorter than {SHORTEST_TRIAL_S} s "
            "(see --marker-duration)"
        )
    for first, second in pairwise(trials):
        if first.onset + first.duration - second.onset > first.duration / 2:
            raise BciError(
                f'{recording.name}: "{first.label}" and "{second.label}" overlap at {second.onset:.1f} s; '
                "drop one with --rename LABEL= or shorten --marker-duration"
            )
    if unlabelled_rest:
        ends = [0.0, *(trial.onset + trial.duration for trial in trials)]
        gaps = zip(ends, [*(trial.onset for trial in trials), end], strict=True)
        trials += [
            Event(start, stop - start, REST) for start, stop in gaps if stop - start >= SHORTEST_TRIAL_S
        ]
    return sorted(trials, key=lambda trial: trial.onset)


def marks_bad(event: Event) -> bool:
    """Whether this is one of MNE's marks of signal not to be used, such as BAD_muscle."""
    return event.label.casefold().partition("_")[0].partition(" ")[0] in ("bad", "edge")
