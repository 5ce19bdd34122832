"""How steady a gesture's strength is within a hold, and how it follows effort. docs/teleop.md explains it."""

from dataclasses import replace
from typing import Any

import numpy as np

from bci_core.messages import REST
from bci_core.recording import Recording
from bci_decoding.model import Model
from bci_decoding.online.stream import StreamDecoder
from bci_decoding.online.strength import StrengthMeter
from bci_decoding.training.trainer import train
from benchmarks._recorded import data_folder, last_session, people_in
from robot_bridges.teleop.settings import Proportional

GAINS = (0.5, 0.75, 1.0, 1.5)
# The person lags the cue by up to this, at both ends.
_LAG_S = 1.0
_FEWEST_WINDOWS = 20


def holds(model: Model, recording: Recording, gain: float) -> list[np.ndarray]:
    """For each cued gesture, scaled by `gain`: the windows' strengths, NaN unless rightly accepted."""
    rate, microvolts = recording.info.rate, recording.microvolts.copy()
    trials = [event for event in recording.events if event.label != REST]
    for span in map(recording.span, trials):
        microvolts[:, span.start : span.stop + round(_LAG_S * rate)] *= gain
    decoder, meter = StreamDecoder(model, recording.info), StrengthMeter(model, recording.info)
    chunks = replace(recording, microvolts=microvolts).chunks(100 * model.preprocessor.hop)
    strengths = [one for signal in chunks for one in meter.push(signal, decoder.push(signal))]
    stamps, labels, values = map(
        np.array, zip(*((s.stamp, s.label, s.value) for s in strengths), strict=True)
    )
    return [
        np.where(labels == trial.label, values, np.nan)[
            (trial.onset + _LAG_S <= stamps) & (stamps <= trial.onset + trial.duration)
        ]
        for trial in trials
    ]


def figures(model: Model, recording: Recording) -> dict[str, Any]:
    scaled = {gain: holds(model, recording, gain) for gain in GAINS}
    usual = Proportional()
    held = [own[~np.isnan(own)] for own in scaled[1.0] if np.isfinite(own).sum() >= _FEWEST_WINDOWS]
    speeds = [(own / usual.full_at).clip(usual.least, 1) for own in held]
    variation = [own.std() / own.mean() for own in held]
    medians = np.array(
        [
            [np.nanmedian(own) if np.isfinite(own).any() else np.nan for own in each]
            for each in scaled.values()
        ]
    )
    steps = np.diff(medians, axis=0)
    return {
        "holds": len(held),
        "variation": float(np.median(variation)),
        "variation_p90": float(np.quantile(variation, 0.9)),
        "speed_sd": float(np.median([own.std() for own in speeds])),
        "speed_sd_p90": float(np.quantile([own.std() for own in speeds], 0.9)),
        "rising": [int((steps > 0).sum()), int(np.isfinite(steps).sum())],
        "strength_by_gain": dict(zip(GAINS, np.nanmedian(medians, axis=1).tolist(), strict=True)),
        "accepted_by_gain": {g: float(np.isfinite(np.concatenate(own)).mean()) for g, own in scaled.items()},
    }


def run() -> dict[str, Any]:
    people = {folder.name: last_session(folder) for folder in people_in(data_folder() / "limb-emg")}
    return {
        "signals": "recorded",
        "people": {
            name: figures(train(person.training, "emg", advise=False), person.sessions[0].test)
            for name, person in people.items()
        },
    }


def show(result: dict[str, Any]) -> None:
    print("Recorded forearm EMG of a later session. Within a hold: the median hold, and the 90th percentile")
    for name, own in result["people"].items():
        print(
            f"{name}, {own['holds']} holds: strength varies by {own['variation']:.0%} and "
            f"{own['variation_p90']:.0%}, speed by {own['speed_sd']:.0%} and "
            f"{own['speed_sd_p90']:.0%} of full; "
            f"it rose with the gain in {own['rising'][0]} of {own['rising'][1]} steps"
        )
        for gain, strength in own["strength_by_gain"].items():
            print(f"  gain {gain:<5} strength {strength:.2f}, accepted {own['accepted_by_gain'][gain]:.0%}")
