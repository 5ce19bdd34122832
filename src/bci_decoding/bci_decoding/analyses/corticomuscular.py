"""EEG-EMG coherence over the trials of each label, with its limit (Tang et al. 2019, Eqs. 9 to 11)."""

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np
from matplotlib.figure import Figure

from bci_core.errors import BciError
from bci_core.text import printable
from bci_decoding.analyses import log
from bci_decoding.analyses.bands import existing_bands, filtered
from bci_decoding.analyses.finding import Finding, Row
from bci_decoding.analyses.panels import COLOURS, fitting, panels
from bci_decoding.analyses.power_change import motor_rows
from bci_decoding.analyses.settings import CoherenceSettings
from bci_decoding.analyses.study import Study, Trial, cut
from bci_decoding.features.coherence import Segments, coherence, confidence_limit
from bci_decoding.preprocessing.windows import Floats

_UNCUED_S = 4.0
_DRIFT_HZ = 1.0
_COLUMNS = 3


def analyse(study: Study, settings: CoherenceSettings) -> Finding:
    rate, names, pairs = study.info.rate, study.info.names, _pairs(study, settings)
    ((low, high),) = existing_bands([settings.range_hz], rate)
    segments = Segments.of(rate, settings.segment_s, bin_hz=min(2, 1 / settings.segment_s))
    # A rate such as 255.7 Hz puts the bins a little beside the band's ends.
    inside = (segments.hertz >= 0.99 * low) & (segments.hertz <= 1.01 * high)
    if not (hertz := segments.hertz[inside]).size:
        raise BciError(f"no frequency bin lies between {low:g} and {high:g} Hz; widen --range")
    trials = study.stretches(settings.length_s or _UNCUED_S, settings.trials)
    found, limits = {}, {}
    for label, own in trials.items():
        firsts, seconds = (list(dict.fromkeys(rows)) for rows in zip(*pairs, strict=True))
        signals = (np.array([_prepared(t, rows, study, settings) for t in own]) for rows in (firsts, seconds))
        every = coherence(next(signals), next(signals), segments, pooled=True)
        found[label] = np.array([every[firsts.index(a), seconds.index(b), inside] for a, b in pairs])
        counts = segments.independent(own[0].samples), segments.count(own[0].samples)
        limits[label] = [confidence_limit(len(own) * count, settings.level) for count in counts]

    def place(label: str, pair: tuple[int, int]) -> Row:
        return {"label": label, "channel": names[pair[0]], "muscle": names[pair[1]]}

    def values() -> Iterator[Row]:
        for label, own in found.items():
            for (p, f), value in np.ndenumerate(own):
                yield place(label, pairs[p]) | {"hz": hertz[f], "coherence": value, "limit": limits[label][0]}

    def draw(figure: Figure) -> None:
        labels = fitting(list(found))
        strongest = np.argsort(-np.max([found[label].max(axis=1) for label in labels], axis=0))
        shown = sorted(strongest[:6])
        if len(shown) < len(pairs):
            log.warning(f"the figure shows the strongest {len(shown)} of {len(pairs)} pairs")
        columns = min(len(labels), _COLUMNS)
        grid = panels(figure, -(-len(labels) // columns), columns, (3.8, 2.7), sharey=True)
        for axes, (label, text) in zip(grid.flat, labels.items(), strict=False):
            lines = [
                axes.plot(hertz, found[label][p], ".-", color=colour)[0]
                for p, colour in zip(shown, COLOURS, strict=False)
            ]
            for limit, style in zip(limits[label], ("--", ":"), strict=True):
                lines.append(axes.axhline(limit, color="black", linestyle=style, linewidth=1))
            axes.set(title=f"{text} (n = {len(trials[label])})", xlabel="frequency (Hz)")
        for axes in grid.flat[len(labels) :]:
            axes.remove()
        for axes in grid[:, 0]:
            axes.set(ylabel="coherence", ylim=(0, None))
        texts = [" with ".join(printable(names[row], 16) for row in pairs[p]) for p in shown]
        texts += [f"{100 * settings.level:g} % limit", "the same, ignoring overlap"]
        figure.legend(lines, texts, loc="outside lower center", ncols=4)

    table = [
        place(label, pair)
        | {"trials": len(trials[label]), "peak": spectrum.max(), "peak_hz": hertz[spectrum.argmax()]}
        | {"limit": limits[label][0], "paper_limit": limits[label][1]}
        | {"bins_above": (spectrum > limits[label][0]).sum()}
        for label, own in found.items()
        for pair, spectrum in zip(pairs, own, strict=True)
    ]
    table.sort(key=lambda row: -row["peak"] / row["limit"])
    title = f"{study.info.kinds[pairs[0][0]].upper()}-EMG coherence in {len(hertz)} bins"
    return Finding(title, study.source, study.signals, table, values, draw, {"bins": len(hertz)})


def _pairs(study: Study, settings: CoherenceSettings) -> list[tuple[int, int]]:
    if not (muscles := study.rows("emg")):
        raise BciError(f"{study.source} has no EMG channel; name those that are EMG with --emg")
    if study.rows("eeg") or settings.show:
        pairs = [(a, b) for a, b in product(motor_rows(study, settings.show), muscles) if a != b]
    elif pairs := list(combinations(muscles, 2)):
        log.warning("there is no EEG, so this is between the EMG channels, where crosstalk counts too")
    if not pairs:
        raise BciError(f"{study.source} has one usable channel, and coherence needs two")
    return pairs


def _prepared(trial: Trial, rows: list[int], study: Study, settings: CoherenceSettings) -> Floats:
    rate = study.info.rate
    signal, lead = cut(trial, rows, round(rate), round(rate))
    signal = filtered(signal, (_DRIFT_HZ, rate), rate)[:, lead : lead + trial.samples]
    rectified = [settings.rectify and study.info.kinds[row] == "emg" for row in rows]
    return np.where(np.array(rectified)[:, None], np.abs(signal), signal)
