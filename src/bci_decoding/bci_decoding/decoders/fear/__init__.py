"""`fear`: a rise of frontal power from 16 to 45 Hz, by regression or classification (Li 2020, chapter 5)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from typing import get_args

from bci_core.recording import Recording
from bci_core.validity import ValiditySettings
from bci_decoding.decoders import Decoder, PaperScores
from bci_decoding.decoders.fear.classifier import FearClassifier
from bci_decoding.decoders.fear.fitting import REGRESSORS
from bci_decoding.decoders.fear.options import CHANNEL_SETS, Estimator, FearOptions
from bci_decoding.decoders.fear.scores import WINDOW_S, figures_of, tally
from bci_decoding.decoders.fear.study import Judged, Study, candidates
from bci_decoding.evaluation.scoring import outcomes_of, summarise
from bci_decoding.model import Model
from bci_decoding.preprocessing.electrodes import fit_electrodes
from bci_decoding.settings import TrainingSettings
from bci_decoding.training.assembly import model_of
from bci_decoding.training.calibration import Calibration, calibration_of, known_trials

_MARGINS = [step / 40 for step in range(21)]
"""Of Figure 27."""


def _figures(judged: Iterable[Judged]) -> dict[str, float]:
    return figures_of([tally(results.times, results.accepted, *trials) for results, *trials in judged])


def _train(calibration: Calibration, name: str, options: FearOptions, settings: TrainingSettings) -> Model:
    study, label = Study(calibration, options), calibration.labels[1]
    rows, examples, preprocessor = study.rows(options.channels), study.examples, study.candidate.preprocessor
    classifier, judged = study.fitted(options), list(study.cross_validated(options))
    outcomes = [outcome for results, trials, _ in judged for outcome in outcomes_of(results, trials, 0)]
    summary, labelled = summarise(outcomes), examples.cued >= 0
    return model_of(
        replace(calibration, channels=tuple(study.channels[row] for row in rows)),
        name,
        replace(study.candidate, classifier=classifier),
        settings,
        outcomes,
        electrodes=fit_electrodes(examples.power[labelled][..., rows], examples.cued[labelled], steady=False),
        reliability={label: summary.right or 0.0},
        lag_s=summary.delay_s or WINDOW_S,
        # One result is an alarm: to wait for more would delay the stop.
        validity=ValiditySettings(rule="vote", threshold_s=preprocessor.hop / calibration.rate),
        figures=_figures(judged),
    )


def _compare(
    recordings: Sequence[Recording],
    test: Sequence[Recording],
    unlabelled_rest: bool,
    skip_s: float,
    options: FearOptions,
) -> PaperScores:
    calibration = calibration_of(recordings, unlabelled_rest)
    study = Study(calibration, options)
    held_out = known_trials(test, calibration.labels, unlabelled_rest)
    if test and not held_out:
        return PaperScores()
    examples = study.measure(held_out) if test else None

    def scored(**changes: str | float) -> dict[str, float]:
        tried = options.model_copy(update=changes)
        return _figures(study.tested(tried, examples, held_out) if examples else study.cross_validated(tried))

    figures, table = scored(), {}
    for estimator in get_args(Estimator) if options.compare and figures else ():
        found = {name: scored(estimator=estimator, channels=name) for name in CHANNEL_SETS}
        for short, key in (("FM", "fowlkes_mallows"), ("FA", "false_alarms_per_trial")):
            table[f"{estimator} {short}"] = {str(name): own[key] for name, own in found.items()}
    sweep: dict[str, dict[str, float]] = {}
    regressor = options.estimator if options.estimator in REGRESSORS else "svr"
    for margin, name in product(_MARGINS if table else (), ("front4", "front2")):
        own = scored(estimator=regressor, channels=name, margin=margin)
        shown = {"FM": "fowlkes_mallows", "found": "frights_found", "FA": "false_alarms_per_trial"}
        sweep.setdefault(f"{margin:g}", {}).update(
            {f"{name} {short}": own[key] for short, key in shown.items()}
        )
    caption = f"{regressor} by the threshold's constant c. The best of these is chosen on the scored trials"
    return PaperScores(
        "Fowlkes–Mallows index (FM) and false alarms a trial (FA), by channel set",
        table,
        figures,
        {"threshold_sweep": PaperScores(caption, sweep)},
    )


FEAR = Decoder(candidates, FearClassifier, FearOptions, validity="vote", compare=_compare, trainer=_train)
