"""Scalp maps of ERD/ERS during the trials, or of band power where there are no trials."""

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from bci_decoding.analyses.bands import existing_bands
from bci_decoding.analyses.erd import change_table
from bci_decoding.analyses.finding import Finding
from bci_decoding.analyses.head import around_zero, head_of, plot_bars
from bci_decoding.analyses.panels import band_name, fitting, panels
from bci_decoding.analyses.power_change import band_power, changes, check_cued, decibels, mean_power
from bci_decoding.analyses.settings import ScalpSettings
from bci_decoding.analyses.study import UNLABELLED, Study
from bci_decoding.preprocessing.windows import Floats


def analyse(study: Study, settings: ScalpSettings) -> Finding:
    rate, rows = study.info.rate, study.brain_rows()
    bands = existing_bands(settings.band_hz, rate)
    channels, band_names = [study.info.names[row] for row in rows], [band_name(band) for band in bands]
    reference = None
    check_cued(study, settings)
    if study.cued:
        found, reference = changes(study, rows, band_power(bands, rate), settings)
        maps = {label: change.mean for label, change in found.items()}
        table = change_table(found, channels, band_names)
        table.sort(key=lambda row: -abs(row["erd_percent"]))
        when = (
            "{:g} to {:g} s from the cue".format(*settings.during_s) if settings.during_s else "in the trials"
        )
        title, unit = f"ERD/ERS {when}, against {reference}", "ERD/ERS (%)"
        # In percent, the strongest channel of a muscle's burst would hide all the others.
        if max(own.max() for own in maps.values()) > 100:
            maps = {label: decibels(own) for label, own in maps.items()}
            unit = "ERD/ERS (dB)"
    else:
        levels = 10 * np.log10(
            mean_power(study.trials[UNLABELLED], rows, band_power(bands, rate), rate).power
        )
        maps, title, unit = {UNLABELLED: levels}, "Band power", "dB over 1 µV²"
        table = [
            {"channel": channels[c], "band": band_names[b], "power_db": level}
            for (c, b), level in np.ndenumerate(levels)
        ]
    head = head_of(channels)

    def draw(figure: Figure) -> None:
        labels = fitting(list(maps))
        inches = (2.7 if len(labels) < 5 else 2.2, 2.4)
        if len(labels) == 1:
            grid = panels(figure, 1, len(bands), (3.4, 2.8)).T
        else:
            grid = panels(figure, len(bands), len(labels), inches, sharey=False if head else "row")
        for b, line in enumerate(grid):
            shared = np.array([maps[label][:, b] for label in labels])
            colours = _colours(shared[:, head.placed] if head else shared, study.cued)
            for axes, values, text in zip(line, shared, labels.values(), strict=True):
                if head:
                    head.plot(axes, values, colours)
                else:
                    plot_bars(axes, values, channels)
                axes.set_title(f"{text}, {band_names[b]}" if study.cued else band_names[b])
            if head:
                figure.colorbar(colours, ax=line, label=unit, shrink=0.7, pad=0.02)
            else:
                line[0].set_ylabel(unit)

    return Finding(title, study.source, study.signals, table, lambda: table, draw, {"reference": reference})


def _colours(values: Floats, cued: bool) -> ScalarMappable:
    if cued:
        return around_zero(max(np.abs(values).max(), 1))
    return ScalarMappable(Normalize(values.min() - 0.1, values.max() + 0.1), "viridis")
