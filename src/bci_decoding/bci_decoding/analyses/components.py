"""What the two component analyses share (Lu et al. 2022, Eq. 4 and Figures 10 to 12)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bci_core.messages import REST
from bci_decoding.analyses import log
from bci_decoding.analyses.bands import Band, at_rate, filtered
from bci_decoding.analyses.finding import Row
from bci_decoding.analyses.panels import COLOURS
from bci_decoding.analyses.settings import ComponentSettings
from bci_decoding.analyses.study import Study, Trial, cut, spread
from bci_decoding.preprocessing.windows import Floats

ENTROPY_RATE = 1000.0
"""The paper's. At a lower rate each sample says less of the next, and all entropies pass its threshold."""
_STRETCH_S = 2.0
_MOST_AT_REST = 0.25


def chosen_trials(study: Study, settings: ComponentSettings) -> dict[str, list[Trial]]:
    """The middle 2 s of each, unless a length is given. Rest comes last, for comparison."""
    trials = study.stretches(settings.length_s or _STRETCH_S, settings.trials)
    if study.cued and study.rest and not settings.labels:
        trials[REST] = spread(study.rest, settings.trials)
    if settings.length_s:
        size = round(settings.length_s * study.info.rate)
        return {k: [t._replace(stop=min(t.stop, t.start + size)) for t in own] for k, own in trials.items()}
    return {k: [_middle(t, round(_STRETCH_S * study.info.rate)) for t in own] for k, own in trials.items()}


def _middle(trial: Trial, size: int) -> Trial:
    start = trial.start + max(trial.samples - size, 0) // 2
    return trial._replace(start=start, stop=min(start + size, trial.stop))


def in_band(trial: Trial, rows: Sequence[int], band_hz: Band, rate: float) -> Floats:
    """Filtered, and at `ENTROPY_RATE`."""
    signal, lead = cut(trial, rows, round(rate), round(rate))
    signal = at_rate(filtered(signal, band_hz, rate), rate, ENTROPY_RATE)
    return signal[:, round(lead * ENTROPY_RATE / rate) :][:, : int(trial.samples * ENTROPY_RATE / rate)]


def component_rows(study: Study) -> list[int]:
    if study.info.rate < 200:
        log.warning("the recording lacks most of EMG's frequencies, so its share is underestimated")
    return study.brain_rows()


def check_rest(study: Study, table: list[Row]) -> None:
    """A threshold that takes much of rest for muscle does not suit the recording."""
    if not study.rows("eeg"):
        return
    share = max((row["emg_share"] for row in table if row["label"] == REST), default=None)
    if share is None and max(row["emg_share"] for row in table) > _MOST_AT_REST:
        log.warning("beta and noise can pass for EMG too, and there is no rest here to compare with")
    elif share and share > _MOST_AT_REST:
        log.warning(f"even {share:.0%} of rest counts as EMG; compare the labels with it, or raise --entropy")


def mean_hertz(components: Floats) -> Floats:
    """The centre of each one's spectrum."""
    power = np.abs(np.fft.rfft(components * np.hanning(components.shape[-1]))) ** 2
    return power @ np.fft.rfftfreq(components.shape[-1], 1 / ENTROPY_RATE) / (power.sum(axis=-1) + 1e-30)


def split_energy(signal: Floats, muscle: Floats) -> Floats:
    """(2, channels): the energy of the muscle in a signal, and of what is left."""
    return np.array([np.square(muscle).sum(axis=-1), np.square(signal - muscle).sum(axis=-1)])


def emg_share(energy: Floats) -> Floats:
    return energy[0] / (energy.sum(axis=0) + 1e-30)


def plot_entropies(axes: Axes, entropies: dict[str, Floats], threshold: float, **style: Any) -> None:
    for colour, (text, own) in zip(COLOURS, entropies.items(), strict=False):
        axes.plot(np.arange(1, len(own) + 1), own, color=colour, marker="o", label=text, **style)
    axes.axhline(threshold, color="#B2182B", linestyle="--", linewidth=1)
    axes.set(ylabel="sample entropy; above the line is EMG", ylim=(0, 1.08 * axes.get_ylim()[1]))
    axes.locator_params(axis="x", integer=True)


def plot_shares(axes: Axes, shares: dict[str, Floats]) -> None:
    """A bar for the mean of the channels, and a dot for each."""
    for place, (colour, own) in enumerate(zip(COLOURS, shares.values(), strict=False)):
        axes.barh(place, 100 * own.mean(), color=colour, alpha=0.6)
        axes.plot(100 * own, place + np.linspace(-0.25, 0.25, len(own)), ".", color="0.2", markersize=2.5)
    axes.set_yticks(range(len(shares)), list(shares))
    axes.set(xlabel="energy that is EMG (%); a dot a channel", xlim=(-1, 101), ylim=(len(shares) - 0.4, -0.6))
