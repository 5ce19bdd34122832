"""The paper's own scores: one decision a trial, each step on its own, with each of the four classifiers."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from bci_core.recording import Recording
from bci_decoding.classifiers import KINDS
from bci_decoding.decoders import PaperScores
from bci_decoding.decoders.erd_cmc import steps
from bci_decoding.decoders.erd_cmc.options import BOTH, LEFT, RIGHT, ErdCmcOptions
from bci_decoding.decoders.erd_cmc.screening import Screen
from bci_decoding.decoders.erd_cmc.session import Layout, Session, session_of
from bci_decoding.training.calibration import Calibration, calibration_of, known_trials


def compare(
    recordings: Sequence[Recording], test: Sequence[Recording], unlabelled_rest: bool, options: ErdCmcOptions
) -> PaperScores:
    """Step two is scored on the trials whose arm was found, so the two multiply to the whole."""
    hits: dict[str, list[np.ndarray]] = {kind: [] for kind in KINDS}
    excluded: Counter[str] = Counter()
    calibration = calibration_of(recordings, unlabelled_rest)
    for seen, held_out in _splits(calibration, test, unlabelled_rest, options):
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
            hits[kind].append(np.array([held_out.sides, arm, held_out.labels, label]))
    table, first, second = (dict[str, dict[str, float]]() for _ in range(3))
    for name, parts in hits.items():
        if parts:
            side, arm, label, movement = np.hstack(parts)
            found = side == arm
            one, both = float(found.mean()), float((label == movement).mean())
            table[name] = {"step 1": one}
            first |= _by_class(name, side, arm, {LEFT: "left", RIGHT: "right"})
            if (sides != BOTH).sum() > 3:
                table[name] |= {"step 2": both / (one or 1), "both": both}
                names = {int(n): calibration.labels[n] for n in np.flatnonzero(np.isin(sides, (LEFT, RIGHT)))}
                second |= _by_class(name, label[found], movement[found], names)
    caption = (
        "step {}: the share of each class that was taken for each, and its precision, recall and F-score"
    )
    further = {
        "step_1": PaperScores(caption.format(1), first),
        "step_2": PaperScores(caption.format(2), second),
    }
    return PaperScores(
        "accuracy on whole held-out trials, less those excluded", table, dict(excluded), further
    )


def _by_class(
    classifier: str, truth: np.ndarray, guessed: np.ndarray, names: dict[int, str]
) -> dict[str, dict[str, float]]:
    """Figures 6, 7, 9 and 10. A score with nothing to count is 0."""
    counts = np.array([[np.sum((truth == row) & (guessed == column)) for column in names] for row in names])
    right, true, given = np.diag(counts), counts.sum(axis=1).clip(1), counts.sum(axis=0)
    rows = np.column_stack(
        [counts / true[:, None], right / given.clip(1), right / true, 2 * right / (true + given)]
    )
    columns = [*names.values(), "precision", "recall", "F-score"]
    return {
        f"{classifier} {name}": dict(zip(columns, row.tolist(), strict=True))
        for name, row in zip(names.values(), rows, strict=True)
    }


def _splits(
    calibration: Calibration, test: Sequence[Recording], unlabelled_rest: bool, options: ErdCmcOptions
) -> Iterator[tuple[Session, Session]]:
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
