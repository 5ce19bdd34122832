"""The usual pipeline: pyRiemann's tangent space, logistic regression, and a vote of 95 %."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import butter

from bci_core.recording import Recording
from bci_core.validity import ValiditySettings
from bci_decoding.evaluation.scoring import ScoredWindows, Summary, outcomes_of, summarise
from bci_decoding.preprocessing.trials import trials_of, windows_of
from bci_decoding.preprocessing.windows import Floats, Preprocessor

HOP_S = 0.05


@dataclass(frozen=True)
class Baseline:
    bands_hz: tuple[tuple[float, float], ...]
    window_s: float
    vote_s: float

    def score(self, training: Sequence[Recording], test: Recording, skip_s: float) -> Summary:
        from pyriemann.tangentspace import TangentSpace
        from sklearn.linear_model import LogisticRegression
        from sklearn.pipeline import make_pipeline

        examples, labels = [], []
        for recording in training:
            times, _, covariances = self._windows(recording)
            for trial in trials_of(recording):
                scored = (times >= trial.onset + skip_s) & (times <= trial.onset + trial.duration)
                examples.append(covariances[scored][::2])
                labels += [trial.label] * len(examples[-1])
        pipeline = make_pipeline(TangentSpace(), LogisticRegression(max_iter=2000))
        pipeline.fit(np.concatenate(examples), labels)
        times, restarts, covariances = self._windows(test)
        sure, familiar = np.ones(len(times)), np.zeros(len(times))
        track = ScoredWindows(HOP_S, times, restarts, pipeline.predict(covariances), sure, familiar)
        decisions = track.decide(ValiditySettings(rule="vote", threshold_s=self.vote_s))
        return summarise(outcomes_of(decisions, trials_of(test), skip_s))

    def _windows(self, recording: Recording) -> tuple[Floats, np.ndarray, Floats]:
        """Each window's end, whether it follows a gap, and the covariance of its bands stacked."""
        from pyriemann.estimation import Covariances

        rate = recording.info.rate
        filters = tuple(butter(4, band, "bandpass", fs=rate, output="sos") for band in self.bands_hz)
        preprocessor = Preprocessor(filters, round(self.window_s * rate), round(HOP_S * rate))
        whole = [windows for windows in windows_of(recording, preprocessor) if windows.ends]
        ends = np.concatenate([windows.ends for windows in whole])
        stacked = (w.filtered.reshape(len(w.ends), -1, preprocessor.window) for w in whole)
        covariances = np.concatenate([Covariances("oas").transform(batch) for batch in stacked])
        return ends / rate, np.diff(ends, prepend=-1) != preprocessor.hop, covariances
