"""`erd-cmc`: the arm from ERD, then its movement from EEG-EMG coherence (Tang et al. 2019)."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bci_core.errors import BciError
from bci_core.recording import Recording
from bci_decoding.classifiers import KINDS
from bci_decoding.decoders import Decoder, PaperScores
from bci_decoding.decoders.base import Candidate
from bci_decoding.decoders.erd_cmc import measures
from bci_decoding.decoders.erd_cmc.classifier import ErdCmcClassifier, warn_of_fatigue
from bci_decoding.decoders.erd_cmc.comparison import compare
from bci_decoding.decoders.erd_cmc.options import ErdCmcOptions
from bci_decoding.decoders.erd_cmc.screening import Screen
from bci_decoding.decoders.erd_cmc.session import Layout, Session, sections, session_of, without_trials
from bci_decoding.model import Model
from bci_decoding.preprocessing.windows import Preprocessor
from bci_decoding.settings import TrainingSettings
from bci_decoding.training.calibration import Calibration, assemble

log = logging.getLogger("bci.training")

_WINDOWS_S = (2.0, 3.0)
_HOP_S = 0.1
# A window has to fit between the person's reaction and the trial's end, with time left to gather evidence.
_SPARE_S = 1.0


def _screened(calibration: Calibration, options: ErdCmcOptions) -> tuple[Session, Screen]:
    session = session_of(calibration.recordings, calibration.labels, Layout.of(calibration, options))
    return session, Screen.of(session, options.artefact)


def _candidates_of(
    calibration: Calibration, session: Session, screen: Screen, options: ErdCmcOptions
) -> Iterator[Candidate]:
    layout, rate, usable = session.layout, calibration.rate, session.only(screen.usable(session))
    fitting_s = [window_s for window_s in _WINDOWS_S if window_s + _SPARE_S <= layout.seconds] or [1.0]
    arrays = vars(screen) | {
        "rate": rate,
        "eeg": layout.eeg,
        "cortex": layout.cortex,
        "emg": np.array(layout.emg, int),
        "sides": layout.sides,
        "classifier": list(KINDS).index(options.classifier),
        "pairs": options.pairs,
        "fresh_hz": screen.medians_hz(usable)[0],
        "fatigue": options.fatigue,
    }
    for window_s in [options.window_s] if options.window_s else fitting_s:
        band, period_s = usable.best_band_and_period(window_s, options.pairs)
        band_hz = layout.bands_hz[band]
        bands_hz = (measures.ARTEFACT_HZ, band_hz, measures.COHERENCE_HZ, measures.EMG_HZ)
        filters = tuple(sections(one, rate) for one in bands_hz[: 4 if layout.emg else 2])
        own = arrays | {"period": [round(edge_s * rate) for edge_s in period_s]}
        yield Candidate(
            "{:g} s with {}; the arm from {:g}–{:g} Hz, second {} to {}".format(
                window_s, options.classifier, *band_hz, *period_s
            ),
            Preprocessor(filters, round(window_s * rate), int(_HOP_S * rate)),
            ErdCmcClassifier({name: np.array(value) for name, value in own.items()}),
            fallback=window_s == _WINDOWS_S[-1],
        )


def _candidates(calibration: Calibration, options: ErdCmcOptions) -> Iterator[Candidate]:
    return _candidates_of(calibration, *_screened(calibration, options), options)


def _train(calibration: Calibration, name: str, options: ErdCmcOptions, settings: TrainingSettings) -> Model:
    from bci_decoding.training.trainer import train_paced

    session, screen = _screened(calibration, options)
    usable, figures = session.only(screen.usable(session)), screen.counts(session)
    excluded = "{artefact_trials} with artefacts and {two_armed_trials} with both arms".format(**figures)
    log.info(f"  of {len(session.trials)} movements, {excluded} are excluded")
    counts = Counter(cue.label for _, cue in usable.trials)
    if few := [label for label in calibration.labels[1:] if counts[label] < 2]:
        raise BciError(f"too few trials of {', '.join(few)} are left after excluding {excluded}; record more")
    for row, (fresh_hz, tired_hz) in zip(session.layout.emg, screen.medians_hz(usable).T, strict=True):
        if tired_hz < (1 - options.fatigue) * fresh_hz:
            warn_of_fatigue(calibration.channels[row], fresh_hz, tired_hz)
            figures["tired_muscles"] = figures.get("tired_muscles", 0) + 1
    kept = without_trials(calibration.recordings, session.only(~screen.usable(session)).trials)
    calibration = assemble(kept, calibration.labels)
    model = train_paced(calibration, name, _candidates_of(calibration, session, screen, options), settings)
    return replace(model, report=model.report.model_copy(update={"figures": figures}))


def _compare(
    recordings: Sequence[Recording],
    test: Sequence[Recording],
    unlabelled_rest: bool,
    skip_s: float,
    options: ErdCmcOptions,
) -> PaperScores:
    return compare(recordings, test, unlabelled_rest, options)


ERD_CMC = Decoder(
    _candidates,
    ErdCmcClassifier,
    ErdCmcOptions,
    least_evidence_s=0.25,
    tolerance=1.1,
    skip_s=2.0,
    compare=_compare,
    trainer=_train,
)
