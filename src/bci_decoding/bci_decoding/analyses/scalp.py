"""Scalp maps of ERD/ERS during the trials, or of band power where there are no trials."""

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from bci_decoding.analyses.bands import existing_bands
from bci_decoding.analyses.erd import change_table
from bci_decoding.analyses.finding import Finding
from bci_decoding.analyses.head import head_of, plot_bars
from bci_decoding.analyses.panels import band_name, fitting, panels
from bci_decoding.analyses.power_change import band_power, changes, mean_power
from bci_decoding.analyses.settings import ScalpSettings
from bci_decoding.analyses.study import UNLABELLED, Study
from bci_decoding.windows import Floats


def analyse(study: Study, settings: ScalpSettings) -> Finding:
    rate, rows = study.info.rate, study.brain_rows()
    bands = existing_bands(settings.band_hz, rate)
    channels, band_names = [study.info.names[row] for row in rows], [band_name(band) for band in bands]
    reference = None
    if study.cued:
        found, reference = changes(study, rows, band_power(bands, rate), settings)
        maps = {label: change.mean for label, change in found.items()}
        table = change_table(found, channels, band_names)
        table.sort(key=lambda row: -abs(row["erd_percent"]))
        title, unit = f"ERD/ERS during the trials, against {reference}", "ERD/ERS (%)"
        # In percent, the strongest channel of a muscle's burst would hide all the others.
        if max(own.max() for own in maps.values()) > 100:
            maps = {label: 10 * np.log10(1 + own / 100 + 1e-6) for label, own in maps.items()}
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
        grid = panels(figure, len(bands), len(labels), (2.7 if len(labels) < 5 else 2.2, 2.4))
        for b, line in enumerate(grid):
            shared = np.array([maps[label][:, b] for label in labels])
            for axes, values, text in zip(line, shared, labels.values(), strict=True):
                axes.set_title(f"{text}, {band_names[b]}")
                if head is None:
                    plot_bars(axes, values, channels)
                    line[0].set_ylabel(unit)
                    continue
                scale = _scale(shared) if study.cued else Normalize(*_range(values))
                image = head.plot(axes, values, cnorm=scale, cmap="RdBu_r" if study.cued else "viridis")
                if axes is line[-1]:
                    figure.colorbar(image, ax=line, label=unit, shrink=0.7, pad=0.02)

    return Finding(title, study.source, study.signals, table, lambda: table, draw, {"reference": reference})


def _range(values: Floats) -> tuple[float, float]:
    return values.min() - 0.1, values.max() + 0.1


def _scale(changes: Floats) -> Normalize:
    """White at zero."""
    most = np.abs(changes).max() + 1e-9
    return Normalize(-most, most)
