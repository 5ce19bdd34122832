"""Time-frequency maps of ERD/ERS, by MNE's Morlet wavelets."""

from collections.abc import Iterator
from typing import Any

import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from bci_decoding.analyses.bands import existing_bands
from bci_decoding.analyses.finding import Finding, Row
from bci_decoding.analyses.panels import TIME_AXIS, fitting, panels
from bci_decoding.analyses.power_change import Change, changes, decibels, motor_rows
from bci_decoding.analyses.settings import MapSettings
from bci_decoding.analyses.study import Study
from bci_decoding.preprocessing.windows import Floats

_MOST_FREQUENCIES = 50
_MOST_PERCENT = 200


def analyse(study: Study, settings: MapSettings) -> Finding:
    rate, rows = study.info.rate, motor_rows(study, settings.show)
    ((low, high),) = existing_bands([settings.range_hz], rate)
    hertz = np.linspace(low, high, min(max(round(high - low), 1) + 1, _MOST_FREQUENCIES))
    found, reference = changes(study, rows, lambda signal: _power(signal, hertz, rate), settings)
    channels = [study.info.names[row] for row in rows]

    def values() -> Iterator[Row]:
        for label, change in found.items():
            for (c, f, t), percent in np.ndenumerate(change.percent):
                place = {"label": label, "channel": channels[c], "hz": hertz[f]}
                yield place | {"time_s": change.times[t], "erd_percent": percent}

    def draw(figure: Figure) -> None:
        labels, shown = fitting(list(found)), fitting(channels, "channels", "--show")
        grid = panels(figure, len(labels), len(shown), (4.2, 2.5 if len(labels) < 4 else 1.5), sharey=True)
        top = max(np.percentile(found[label].percent, 97) for label in labels)
        # In percent, a muscle's burst would be one block of red.
        in_db = top > _MOST_PERCENT
        most = float(decibels(np.array(top))) if in_db else 100
        scale = Normalize(-most, most)
        for line, (label, text) in zip(grid, labels.items(), strict=True):
            change = found[label]
            maps = decibels(change.percent) if in_db else change.percent
            for c, (axes, channel) in enumerate(zip(line, shown.values(), strict=True)):
                _plot(axes, change, maps[c], hertz, scale)
                axes.set(title=f"{text}, {channel} (n = {len(change.each)})", xlabel="", ylabel="")
            line[0].set_ylabel("frequency (Hz)")
        bar: dict[str, Any] = {"label": f"ERD/ERS ({'dB' if in_db else '%'})", "pad": 0.02, "aspect": 30}
        figure.colorbar(ScalarMappable(scale, "RdBu_r"), ax=grid, extend="both" if in_db else "max", **bar)
        for axes in grid[-1]:
            axes.set_xlabel(TIME_AXIS if study.cued else "time (s)")

    table = [
        {"label": label, "channel": channel, "trials": len(change.each)}
        | {"lowest_percent": own.min(), "lowest_hz": hertz[own.min(axis=1).argmin()]}
        | {"highest_percent": own.max(), "highest_hz": hertz[own.max(axis=1).argmax()]}
        for label, change in found.items()
        # Without trials the mean is the reference itself, so the extremes are those of single moments.
        for channel, own in zip(
            channels, change.mean[..., None] if study.cued else change.percent, strict=True
        )
    ]
    title = f"ERD/ERS by time and frequency, against {reference}"
    return Finding(title, study.source, study.signals, table, values, draw, {"reference": reference})


def _power(signal: Floats, hertz: Floats, rate: float) -> Floats:
    """Each wavelet has a deviation of 0.12 s and 1.3 Hz. Mirrored ends let it fit the shortest trial."""
    pad = round(rate)
    padded = np.pad(signal - signal.mean(axis=1, keepdims=True), ((0, 0), (pad, pad)), "reflect")
    power = mne.time_frequency.tfr_array_morlet(
        padded[None], rate, hertz, 0.75 * hertz, zero_mean=True, output="power", verbose="error"
    )
    return power[0, ..., pad:-pad]


def _plot(axes: Axes, change: Change, values: Floats, hertz: Floats, scale: Normalize) -> None:
    info = mne.create_info(1, 1 / (change.times[1] - change.times[0]), "eeg")
    maps = mne.time_frequency.AverageTFRArray(info, values[None], change.times, hertz)
    maps.plot(axes=axes, cmap="RdBu_r", cnorm=scale, colorbar=False, show=False, verbose="error")
    for moment in change.during_s:
        if change.times[0] < moment < change.times[-1]:
            axes.axvline(moment, color="black", linewidth=0.8, linestyle="--")
