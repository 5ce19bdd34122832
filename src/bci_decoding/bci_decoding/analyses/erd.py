"""ERD/ERS curves (Tang et al. 2019, Figure 4)."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from scipy.ndimage import uniform_filter1d

from bci_decoding.analyses.bands import existing_bands
from bci_decoding.analyses.finding import Finding, Row
from bci_decoding.analyses.panels import COLOURS, TIME_AXIS, band_name, fitting, panels
from bci_decoding.analyses.power_change import Change, band_power, changes, motor_rows
from bci_decoding.analyses.settings import CurveSettings
from bci_decoding.analyses.study import Study
from bci_decoding.preprocessing.windows import Floats

_SHARED_PERCENT = 200


def analyse(study: Study, settings: CurveSettings) -> Finding:
    rows, bands = motor_rows(study, settings.show), existing_bands(settings.band_hz, study.info.rate)
    found, reference = changes(study, rows, band_power(bands, study.info.rate), settings)
    channels, band_names = [study.info.names[row] for row in rows], [band_name(band) for band in bands]
    curves = {label: _smoothed(change, settings.smooth_s) for label, change in found.items()}

    def values() -> Iterator[Row]:
        for label, curve in curves.items():
            for (c, b, t), percent in np.ndenumerate(curve):
                place = {"label": label, "channel": channels[c], "band": band_names[b]}
                yield place | {"time_s": found[label].times[t], "erd_percent": percent}

    def draw(figure: Figure) -> None:
        labels, shown = fitting(list(found)), fitting(channels, "channels", "--show")
        # On a shared scale, one muscle's burst would flatten all the other curves.
        alike = max(curves[label].max() for label in labels) < _SHARED_PERCENT
        inches = (4.4, 2.4 if len(labels) < 4 else 1.4)
        grid = panels(figure, len(labels), len(bands), inches, sharex=True, sharey=alike)
        for line, (label, text) in zip(grid, labels.items(), strict=True):
            change = found[label]
            for b, axes in enumerate(line):
                axes.axhline(0, color="0.5", linewidth=0.7)
                if change.times[0] < change.during_s[0] or change.during_s[1] < change.times[-1]:
                    axes.axvspan(*change.during_s, color="0.93", linewidth=0)
                lines = [
                    axes.plot(change.times, curves[label][c, b], color=COLOURS[c])[0]
                    for c in range(len(shown))
                ]
                axes.set(title=f"{text}, {band_names[b]} (n = {len(change.each)})", xmargin=0)
            line[0].set_ylabel("ERD/ERS (%)")
        for axes in grid[-1]:
            axes.set_xlabel(TIME_AXIS if study.cued else "time (s)")
        figure.legend(lines, shown.values(), loc="outside lower center", ncols=len(shown))

    table = change_table(found, channels, band_names)
    extremes = (own for curve in curves.values() for channel in curve for own in channel)
    for row, own in zip(table, extremes, strict=True):
        row |= {"curve_min": own.min(), "curve_max": own.max()}
    title = f"ERD/ERS against {reference}"
    return Finding(title, study.source, study.signals, table, values, draw, {"reference": reference})


def change_table(found: dict[str, Change], channels: list[str], bands: list[str]) -> list[Row]:
    """The mean during the trials, or the time given."""
    return [
        {"label": label, "channel": channels[c], "band": bands[b], "trials": len(change.each)}
        | {"erd_percent": change.mean[c, b], "standard_error": error}
        for label, change in found.items()
        for (c, b), error in np.ndenumerate(change.error)
    ]


def _smoothed(change: Change, seconds: float) -> Floats:
    half = round(seconds / 2 / (change.times[1] - change.times[0]))
    return uniform_filter1d(change.percent, 2 * half + 1, axis=-1)
