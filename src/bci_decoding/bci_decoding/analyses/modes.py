"""Each channel's NA-MEMD modes, judged by their sample entropy (Lu et al. 2022, Figures 11 and 12)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bci_core.progress import Progress
from bci_decoding.analyses import components, log
from bci_decoding.analyses.bands import existing_bands
from bci_decoding.analyses.finding import Finding, Row
from bci_decoding.analyses.panels import band_name, fitting, panels
from bci_decoding.analyses.settings import ModeSettings
from bci_decoding.analyses.study import Study
from bci_decoding.features.entropy import sample_entropy
from bci_decoding.features.memd import na_memd
from bci_decoding.preprocessing.windows import Floats

_NOISE_CHANNELS, _DIRECTIONS, _MOST_SIFTS = 2, 12, 8
# At 1 kHz the noise's seventh mode is near 8 Hz. The slower ones are summed as the eighth.
_MODES = 8
_MODE_NAMES = (*map(str, range(1, _MODES)), "slower")
_MANY_CHANNELS = 32


@dataclass(frozen=True, eq=False)
class _Judged:
    """One label's. `entropy`, `hertz` and `energy` are (channels, modes), and `emg` each one's share."""

    entropy: Floats
    hertz: Floats
    energy: Floats
    emg: Floats


def analyse(study: Study, settings: ModeSettings) -> Finding:
    rate, rows = study.info.rate, components.component_rows(study)
    if len(rows) > _MANY_CHANNELS and "trials" not in settings.model_fields_set:
        log.warning(f"with {len(rows)} channels, one trial of each label is split, to be quick; see --trials")
        settings = settings.model_copy(update={"trials": 1})
    trials, channels = components.chosen_trials(study, settings), [study.info.names[row] for row in rows]
    bands = {band_name(band): band for band in existing_bands(settings.band_hz, rate)}
    found: dict[str, dict[str, _Judged]] = {name: {} for name in bands}
    progress = Progress()
    for name, band in bands.items():
        for label, own in trials.items():
            progress.tell(f"decomposing {name}, label {len(found[name]) + 1} of {len(trials)}")
            signals = [components.in_band(trial, rows, band, rate) for trial in own]
            found[name][label] = _scorer(signals, settings.entropy)

    def values() -> Iterator[Row]:
        for band, judged in found.items():
            for label, own in judged.items():
                for (c, m), entropy in np.ndenumerate(own.entropy):
                    yield (
                        {"band": band, "label": label, "channel": channels[c], "mode": m + 1}
                        | {"entropy": entropy, "mean_hz": own.hertz[c, m], "energy_share": own.energy[c, m]}
                        | {"channel_emg_share": own.emg[c]}
                    )

    def draw(figure: Figure) -> None:
        labels = fitting(list(trials))
        grid = panels(figure, len(found), 3, (4, 3.5), width_ratios=(1.4, 1, 1))
        widest = list(found.values())[-1]
        example = max(labels, key=lambda label: widest[label].emg.max())
        c = int(widest[example].emg.argmax())
        for (left, middle, right), (band, judged) in zip(grid, found.items(), strict=True):
            signal = components.in_band(trials[example][0], [rows[c]], bands[band], rate)[0]
            _plot_modes(left, signal, settings.entropy)
            left.set_title(f"{band}: {channels[c][:16]} in a trial of {labels[example]}")
            entropies = {text: judged[label].entropy.max(axis=0) for label, text in labels.items()}
            components.plot_entropies(middle, entropies, settings.entropy, linewidth=1, markersize=3.5)
            middle.set(title="highest of the channels", xlabel="mode")
            middle.set_xticks(range(1, _MODES + 1), _MODE_NAMES)
            components.plot_shares(right, {text: judged[label].emg for label, text in labels.items()})

    table = [
        {"band": band, "label": label, "trials": len(trials[label]), "highest_entropy": own.entropy.max()}
        | {"emg_share": own.emg.mean(), "emg_share_sd": own.emg.std()}
        | {"most_emg": channels[own.emg.argmax()] if own.emg.any() else ""}
        for band, judged in found.items()
        for label, own in judged.items()
    ]
    components.check_rest(study, table)
    title = f"NA-MEMD modes; sample entropy over {settings.entropy:g} counts as EMG"
    return Finding(title, study.source, study.signals, table, values, draw)


def _decompose(channel: Floats) -> tuple[Floats, Floats]:
    """(modes, samples), and their entropies. The tolerance is the channel's, as in the `fe-bci` decoder."""
    found = na_memd(channel[None], _NOISE_CHANNELS, directions=_DIRECTIONS, most_sifts=_MOST_SIFTS)[:, 0]
    modes = np.zeros((_MODES, len(channel)))
    np.add.at(modes, np.minimum(np.arange(len(found)), _MODES - 1), found)
    return modes, sample_entropy(modes, deviation=np.array(channel.std()))


def _scorer(signals: list[Floats], threshold: float) -> _Judged:
    entropies, hertz, energies, splits = [], [], [], []
    for signal in signals:
        modes, entropy = map(np.array, zip(*map(_decompose, signal), strict=True))
        entropies.append(entropy)
        hertz.append(components.mean_hertz(modes))
        energies.append(np.square(modes).sum(axis=-1))
        splits.append(components.split_energy(signal, (modes * (entropy > threshold)[..., None]).sum(axis=1)))
    energy = np.sum(energies, axis=0)
    shares = energy / (energy.sum(axis=1, keepdims=True) + 1e-30)
    emg = components.emg_share(np.sum(splits, axis=0))
    return _Judged(np.median(entropies, axis=0), np.mean(hertz, axis=0), shares, emg)


def _plot_modes(axes: Axes, signal: Floats, threshold: float) -> None:
    modes, entropy = _decompose(signal)
    colours = ["black", *("#B2182B" if own > threshold else "#2166AC" for own in entropy)]
    seconds, gap = np.arange(len(signal)) / components.ENTROPY_RATE, 1.2 * np.abs(signal).max() + 1e-9
    for number, (trace, colour) in enumerate(zip([signal, *modes], colours, strict=True)):
        axes.plot(seconds, trace - number * gap, color=colour, linewidth=0.5)
    axes.set_yticks(-gap * np.arange(_MODES + 1), ["signal", *_MODE_NAMES])
    axes.set(xlabel="time (s); red is EMG", ylabel=f"mode, {gap:.3g} µV apart", xmargin=0)
