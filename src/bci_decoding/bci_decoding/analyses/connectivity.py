"""Time-varying gOPDC during the trials, against that of rest (Lu et al. 2022, Figures 8 and 9)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from matplotlib.figure import Figure
from scipy.signal import butter, sosfiltfilt

from bci_core.errors import BciError
from bci_core.progress import Progress
from bci_decoding.analyses import log
from bci_decoding.analyses.bands import Band, at_rate, existing_bands
from bci_decoding.analyses.finding import Finding, Row
from bci_decoding.analyses.flow import MIXING_LIMIT, Flow, draw_flows
from bci_decoding.analyses.gopdc import band_means
from bci_decoding.analyses.mvar import aic_order, kalman_mvar
from bci_decoding.analyses.panels import band_name
from bci_decoding.analyses.settings import GopdcSettings
from bci_decoding.analyses.study import Study, Trial, cut, spread
from bci_decoding.preprocessing.filters import notch
from bci_decoding.preprocessing.windows import Floats

_UNCUED_S = 4.0
_STEP_S, _MOST_STEPS = 0.25, 32
_HIGHEST_ORDER = 20
# A channel's equation has channels × order unknowns. These bound AIC's choice, and the user's.
_USUAL_UNKNOWNS, _MOST_UNKNOWNS = 400, 1200
_SAMPLES_AN_UNKNOWN = 3
_REST_DRAWS, _MIXING_DRAWS = 20, 8
_DRIFT_HZ, _NOTCH_WIDTH_HZ = 1.0, 1.0


@dataclass(frozen=True)
class _Estimator:
    order: int
    bands_hz: list[Band]
    rate: float
    memory_s: float

    def times(self, samples: int) -> Floats:
        steps = int(np.clip(round(samples / self.rate / _STEP_S), 2, _MOST_STEPS))
        return (self.order + (np.arange(steps) + 0.5) * (samples - self.order) / steps) / self.rate

    def __call__(self, trials: Floats, random: np.random.Generator | None = None) -> Floats:
        """(gOPDC and asymmetry, steps, bands, to, from)."""
        times = self.times(trials.shape[-1])
        keep = np.exp((times[0] - times[1]) / self.memory_s)
        models = kalman_mvar(trials, self.order, len(times), keep, random)
        return band_means(*models, self.bands_hz, self.rate)


def analyse(study: Study, settings: GopdcSettings) -> Finding:
    rows = study.brain_rows()
    if len(rows) < 2:
        raise BciError(f"{study.source} has one usable channel, and connectivity needs two")
    rate = min(study.info.rate, settings.model_rate_hz)
    bands = existing_bands(settings.band_hz, rate)
    chosen = study.stretches(settings.length_s or _UNCUED_S, settings.trials)
    trials = {k: np.array([_prepared(t, rows, study, rate) for t in own]) for k, own in chosen.items()}
    rest = [_prepared(trial, rows, study, rate) for trial in spread(study.rest, 200)]
    order = settings.order or _order(list(trials.values()), rate, settings.memory_s)
    shortest = min(own.shape[-1] for own in trials.values())
    if order * len(rows) > _MOST_UNKNOWNS or 2 * order + _MOST_STEPS // 4 > shortest:
        raise BciError(
            f"an order of {order} is too high for {len(rows)} channels and trials of {shortest} samples; "
            "give a lower --order, or fewer --channels"
        )
    estimator = _Estimator(order, bands, rate, settings.memory_s)
    rest = [own for own in rest if own.shape[1] >= 2 * order + _MOST_STEPS // 4]
    if not rest:
        log.warning("there is no rest, and so no threshold; name it with --rename LABEL=rest, or give --rest")

    @cache
    def threshold(count: int, samples: int) -> Floats | None:
        return _threshold(rest, count, samples, estimator, settings.percentile) if rest else None

    flows: dict[str, Flow] = {}
    progress = Progress()
    for label, own in trials.items():
        progress.tell(f"label {len(flows) + 1} of {len(trials)}")
        limits = threshold(*own.shape[::2]), _mixing_limit(own, estimator, settings.percentile)
        flows[label] = Flow(len(own), estimator.times(own.shape[-1]), estimator(own), *limits)
    channels, band_names = [study.info.names[row] for row in rows], [band_name(band) for band in bands]

    def place(label: str, b: int, p: int, q: int) -> Row:
        return {"label": label, "band": band_names[b], "from": channels[q], "to": channels[p]}

    def values() -> Iterator[Row]:
        for label, flow in flows.items():
            for (t, b, p, q), value in np.ndenumerate(flow.curves[0]):
                if p != q:
                    yield place(label, b, p, q) | {"time_s": flow.times[t], "gopdc": value}

    def draw(figure: Figure) -> None:
        draw_flows(figure, flows, channels, band_names, study.cued)

    ranked = ((-flow.ranks[at], place(k, *at) | own) for k, flow in flows.items() for at, own in flow.pairs())
    table = [row for _, row in sorted(ranked, key=lambda entry: entry[0])]
    edges = sum(bool(row["edge"]) for row in table) if rest else None
    if any(row["lagged" if edges is None else "edge"] for row in table):
        log.warning(MIXING_LIMIT)
    counted = f"{edges} edge{'s' * (edges != 1)}"
    verdict = f"{counted}, against percentile {settings.percentile:g} of rest" if rest else "no threshold"
    title = f"gOPDC of order {order}: {verdict}"
    facts = {"order": order, "model_rate_hz": rate, "edges": edges}
    return Finding(title, study.source, study.signals, table, values, draw, facts)


def _prepared(trial: Trial, rows: list[int], study: Study, new_rate: float) -> Floats:
    """Only drift and hum are removed: what a filter takes away, the model spends its lags on."""
    rate = study.info.rate
    signal, lead = cut(trial, rows, round(2 * rate), round(2 * rate))
    drift = butter(2, _DRIFT_HZ, "highpass", fs=rate, output="sos")
    notches = [notch(hum, _NOTCH_WIDTH_HZ, rate) for hum in study.hum_hz]
    signal = sosfiltfilt(
        np.vstack([drift, *notches]), signal, padtype="even", padlen=min(signal.shape[1] - 1, round(rate))
    )
    return at_rate(signal[:, lead : lead + trial.samples], rate, new_rate)


def _order(labelled: list[Floats], rate: float, memory_s: float) -> int:
    """By AIC, among the orders that the samples within the filter's memory can determine."""
    channels = labelled[0].shape[1]
    samples = min(len(own) * min(own.shape[-1], 2 * memory_s * rate) for own in labelled)
    unknowns = min(_USUAL_UNKNOWNS, samples / _SAMPLES_AN_UNKNOWN)
    if unknowns < channels:
        log.warning(
            f"there is too little signal for {channels} channels; give more trials or fewer --channels"
        )
    shortest = min(own.shape[-1] for own in labelled)
    highest = int(max(min(_HIGHEST_ORDER, unknowns // channels, shortest // 5), 1))
    order = aic_order([trial for own in labelled for trial in own], highest)
    if order == highest:
        log.warning(f"AIC chose order {highest}, the highest tried; see --order")
    return order


def _threshold(
    rest: list[Floats], count: int, samples: int, estimator: _Estimator, percentile: float
) -> Floats:
    """(bands, to, from): the percentile of rest's gOPDC.

    An estimate from less signal is larger, so each draw has as many stretches as there are trials.
    """
    random, progress = np.random.default_rng(0), Progress()
    lengths = np.array([own.shape[1] for own in rest])
    samples = min(samples, int(np.percentile(lengths, 50, method="lower")))
    weights = lengths * (lengths >= samples)
    if weights.sum() < count * samples:
        log.warning("there is less rest than trials of a label, so the threshold is too high")
    draws = []
    for number in range(_REST_DRAWS):
        chosen = (rest[at] for at in random.choice(len(rest), count, p=weights / weights.sum()))
        stretches = [own[:, random.integers(own.shape[1] - samples + 1) :][:, :samples] for own in chosen]
        draws.append(estimator(np.array(stretches))[0].astype(np.float32))
        progress.tell(f"rest: draw {number + 1} of {_REST_DRAWS}")
    return np.percentile(np.concatenate(draws), percentile, axis=0)


def _mixing_limit(trials: Floats, estimator: _Estimator, percentile: float) -> Floats:
    """(bands, to, from): the percentile of these trials' asymmetry, when time has no direction."""
    random = np.random.default_rng(0)
    draws = [estimator(trials, random)[1].astype(np.float32) for _ in range(_MIXING_DRAWS)]
    return np.percentile(np.concatenate(draws), percentile, axis=0)
