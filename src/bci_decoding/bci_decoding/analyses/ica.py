"""FastICA components, judged by their sample entropy (Lu et al. 2022, Figure 10)."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from sklearn.decomposition import FastICA
from sklearn.exceptions import ConvergenceWarning

from bci_decoding.analyses import components, log
from bci_decoding.analyses.bands import existing_bands
from bci_decoding.analyses.finding import Finding, Row
from bci_decoding.analyses.head import around_zero, head_of, plot_bars
from bci_decoding.analyses.panels import band_name, fitting
from bci_decoding.analyses.settings import ComponentSettings
from bci_decoding.analyses.study import Study
from bci_decoding.features.entropy import sample_entropy
from bci_decoding.preprocessing.windows import Floats

_ITERATIONS = 300
_FITTED_SAMPLES = 20_000
_MAPS = 8
# Of the strongest direction's variance. Below it lies the rounding of an average reference.
_RANK = 1e-7


@dataclass(frozen=True, eq=False)
class _Judged:
    """One label's: each component's `entropy`, `hertz` and share of `energy`, and each channel's `emg`."""

    entropy: Floats
    hertz: Floats
    energy: Floats
    emg: Floats


def analyse(study: Study, settings: ComponentSettings) -> Finding:
    rate, rows = study.info.rate, components.component_rows(study)
    trials, channels = components.chosen_trials(study, settings), [study.info.names[row] for row in rows]
    found, patterns = {}, {}
    for band in existing_bands(settings.band_hz, rate):
        signals = {k: [components.in_band(t, rows, band, rate) for t in own] for k, own in trials.items()}
        name = band_name(band)
        patterns[name], unmixing = _separate(np.hstack([s for own in signals.values() for s in own]), name)
        found[name] = {
            k: _scorer(own, patterns[name], unmixing, settings.entropy) for k, own in signals.items()
        }
    head = head_of(channels)

    def values() -> Iterator[Row]:
        for band, judged in found.items():
            for label, own in judged.items():
                for number, entropy in enumerate(own.entropy):
                    yield (
                        {"band": band, "label": label, "component": number + 1, "entropy": entropy}
                        | {"mean_hz": own.hertz[number], "energy_share": own.energy[number]}
                        | {"emg": entropy > settings.entropy}
                    )

    def draw(figure: Figure) -> None:
        labels = fitting(list(trials))
        figure.set_size_inches(12, 4.6 * len(found) + 0.6)
        for part, (band, judged) in zip(
            figure.subfigures(len(found), squeeze=False).flat, found.items(), strict=True
        ):
            upper, lower = part.subfigures(2, height_ratios=(3, 1.6))
            left, right = upper.subplots(1, 2, width_ratios=(2, 1))
            entropies = {text: judged[label].entropy for label, text in labels.items()}
            components.plot_entropies(left, entropies, settings.entropy, linestyle="", markersize=3.5)
            left.set(title=band, xlabel="component, by falling energy")
            components.plot_shares(right, {text: judged[label].emg for label, text in labels.items()})
            mean = np.mean([own.entropy for own in judged.values()], axis=0)
            for number, axes in enumerate(lower.subplots(1, min(_MAPS, len(mean)), squeeze=False).flat):
                if head:
                    pattern = patterns[band][:, number]
                    head.plot(axes, pattern, around_zero(np.abs(pattern).max()))
                else:
                    plot_bars(axes, patterns[band][:, number], channels)
                    axes.set_yticks([])
                axes.set_title(f"{number + 1}: entropy {mean[number]:.2f}", size=9)

    table = [
        {"band": band, "label": label, "trials": len(trials[label]), "components": len(own.entropy)}
        | {"emg_components": (own.entropy > settings.entropy).sum(), "highest_entropy": own.entropy.max()}
        | {"emg_share": own.emg.mean()}
        for band, judged in found.items()
        for label, own in judged.items()
    ]
    components.check_rest(study, table)
    title = f"FastICA components; sample entropy over {settings.entropy:g} counts as EMG"
    return Finding(title, study.source, study.signals, table, values, draw)


def _separate(signal: Floats, band: str) -> tuple[Floats, Floats]:
    """The patterns (channels, components) and their inverse, the strongest component first."""
    fitted = signal[:, :: -(-signal.shape[1] // _FITTED_SAMPLES)]
    variances = np.linalg.eigvalsh(np.atleast_2d(np.cov(fitted)))
    rank = int((variances > _RANK * variances[-1]).sum())
    ica = FastICA(rank, fun="logcosh", max_iter=_ITERATIONS, tol=1e-3, random_state=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        ica.fit(fitted.T)
    if ica.n_iter_ >= _ITERATIONS:
        log.warning(
            f"{band}: FastICA did not converge, so some components are still mixed; try more --trials"
        )
    order = np.argsort(-np.square(ica.mixing_).sum(axis=0))
    signs = np.sign(ica.mixing_[np.abs(ica.mixing_).argmax(axis=0), range(rank)])
    return (ica.mixing_ * signs)[:, order], (ica.components_ * signs[:, None])[order]


def _scorer(signals: list[Floats], patterns: Floats, unmixing: Floats, threshold: float) -> _Judged:
    sources = [unmixing @ signal for signal in signals]
    entropy = np.median([sample_entropy(own) for own in sources], axis=0)
    muscle, joined = entropy > threshold, np.hstack(sources)
    energy = np.square(patterns).sum(axis=0) * np.square(joined).sum(axis=1)
    split = components.split_energy(np.hstack(signals), patterns[:, muscle] @ joined[muscle])
    hertz = np.mean([components.mean_hertz(own) for own in sources], axis=0)
    return _Judged(entropy, hertz, energy / (energy.sum() + 1e-30), components.emg_share(split))
