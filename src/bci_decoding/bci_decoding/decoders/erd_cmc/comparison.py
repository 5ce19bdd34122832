"""The paper's own scores: one decision a trial, each step on its own, with each of the four classifiers."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from bci_core.recording import Recording
from bci_decoding.classifiers import KINDS
from bci_decoding.decoders import PaperScores
from bci_decoding.decoders.erd_cmc import steps
from bci_decoding.decoders.erd_cmc.options import BOTH, ErdCmcOptions
from bci_decoding.decoders.erd_cmc.screening import Screen
from bci_decoding.decoders.erd_cmc.session import Layout, Session, session_of
from bci_decoding.training.calibration import calibration_of, known_trials


def compare(
    recordings: Sequence[Recording], test: Sequence[Recording], unlabelled_rest: bool, options: ErdCmcOptions
) -> PaperScores:
    """Step two is scored on the trials whose arm was found, so the two multiply to the whole."""
    hits: dict[str, list[np.ndarray]] = {kind: [] for kind in KINDS}
    excluded: Counter[str] = Counter()
    for seen, held_out in _splits(recordings, test, unlabelled_rest, options):
        screen, sides = Screen.of(seen, options.artefact), seen.layout.sides
        excluded.update(screen.counts(held_out))
        seen, held_out = (one.only(screen.usable(one) & (one.sides != BOTH)) for one in (seen, held_out))
        if not (options.compare and held_out.trials):
            continue
        choice = seen.best_band_and_period(seen.layout.seconds, options.pairs)
        for kind in KINDS:
            patterns = steps.fit_patterns(kind, seen.covariance(*choice), seen.sides, options.pairs)
            arm = steps.pattern_logs(patterns, held_out.covariance(*choice)).argmax(axis=1)
            movements = steps.fit_movements(kind, seen.coherences, seen.labels, sides, screen.arms)
            logs = steps.movement_logs(movements, held_out.coherences, sides, screen.arms)
            label = np.where(sides == arm[:, None], logs, -np.inf).argmax(axis=1)
            hits[kind].append(np.array([arm == held_out.sides, label == held_out.labels]))
    table = {}
    for name, parts in hits.items():
        if parts:
            one, both = np.hstack(parts).mean(axis=1).tolist()
            two = {"step 2": both / (one or 1), "both": both} if (sides != BOTH).sum() > 3 else {}
            table[name] = {"step 1": one} | two
    return PaperScores("accuracy on whole held-out trials, less those excluded", table, dict(excluded))


def _splits(
    recordings: Sequence[Recording], test: Sequence[Recording], unlabelled_rest: bool, options: ErdCmcOptions
) -> Iterator[tuple[Session, Session]]:
    calibration = calibration_of(recordings, unlabelled_rest)
    layout = Layout.of(calibration, options)
    session = session_of(calibration.recordings, calibration.labels, layout)
    if test:
        held_out = calibration.over(known_trials(test, calibration.labels, unlabelled_rest)).recordings
        if any(cue.label in calibration.labels[1:] for recording in held_out for cue in recording.events):
            yield session, session_of(held_out, calibration.labels, layout)
        return
    runs = calibration.runs
    folds = np.array([runs[run].folds[runs[run].recording.events.index(cue)] for run, cue in session.trials])
    for fold in np.unique(folds):
        yield session.only(folds != fold), session.only(folds == fold)
