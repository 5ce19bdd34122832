"""A calibration's spectra, measured once, on which any estimator and channel set can be fitted and scored."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bci_core.errors import BciError
from bci_core.messages import Event
from bci_core.recording import Recording
from bci_decoding.decoders.base import Arrays, Candidate
from bci_decoding.decoders.fear.classifier import BAND_HZ, BINS, FearClassifier
from bci_decoding.decoders.fear.fitting import Seconds, fit_fear
from bci_decoding.decoders.fear.options import CHANNEL_SETS, ChannelSet, FearOptions
from bci_decoding.decoders.fear.scores import WINDOW_S
from bci_decoding.evaluation.scoring import Decisions
from bci_decoding.preprocessing.filters import band_filter
from bci_decoding.preprocessing.montage import eeg_rows, placed_rows
from bci_decoding.preprocessing.trials import with_channels
from bci_decoding.preprocessing.windows import Preprocessor
from bci_decoding.training.calibration import Calibration
from bci_decoding.training.examples import Examples, Mask, examples_of

_SIX = CHANNEL_SETS["all6"]
# It keeps drift, alpha and hum from leaking into the band.
_FILTER_HZ = (12.0, 55.0)
_HOP_S = 0.1

Judged = tuple[Decisions, Sequence[Event], Sequence[Event]]
"""A detector's results in one recording, the trials there that it had not seen, and all its trials."""


def candidates(calibration: Calibration, options: FearOptions) -> Iterator[Candidate]:
    rate = calibration.rate
    if rate <= 2.2 * BAND_HZ[1]:
        raise BciError(f"fear needs at least 100 samples a second, and the recording has {rate:g}")
    between = round(options.every_s * rate)
    longest = int(_HOP_S * rate)
    hop = min(range(longest, longest // 2, -1), key=lambda hop: between % hop)
    arrays = {"rate": np.array(rate), "stride": np.array(between // hop)}
    preprocessor = Preprocessor((band_filter(_FILTER_HZ, rate, (4, 4)),), round(WINDOW_S * rate), hop)
    yield Candidate(f"{options.estimator} on {options.channels}", preprocessor, FearClassifier(arrays))


class Study:
    def __init__(self, calibration: Calibration, options: FearOptions) -> None:
        if len(calibration.labels) != 2:
            raise BciError(
                f"fear takes rest and one other label, not {', '.join(calibration.labels[1:])}; "
                "merge or drop labels with --rename"
            )
        info = calibration.recordings[0].info
        if len(rows := eeg_rows(_SIX, info, "fear")) < 2:
            raise BciError(f"fear needs EEG from the forehead, best {', '.join(_SIX)}")
        self.channels = tuple(info.names[row] for row in rows)
        runs = tuple(
            replace(run, recording=with_channels(run.recording, self.channels, info.rate))
            for run in calibration.runs
            if not run.repeats
        )
        self._sets: dict[ChannelSet, list[int]] = {}
        self._fits: dict[tuple[str, int], Arrays] = {}
        self._calibration = replace(calibration, runs=runs, channels=self.channels)
        self.candidate = next(candidates(calibration, options))
        self.examples = self._results(self._calibration)

    def rows(self, channels: ChannelSet) -> list[int]:
        """Among `self.channels`. A set that is larger than the number of known places is all of them."""
        if channels not in self._sets:
            info, wanted = self._calibration.recordings[0].info, CHANNEL_SETS[channels]
            if len(placed_rows(info)) == len(_SIX):
                # Each channel stands in for one of the six already, and in their order.
                self._sets[channels] = [_SIX.index(name) for name in wanted]
            else:
                self._sets[channels] = sorted(eeg_rows(wanted, info, f"fear on {channels}"))
        return self._sets[channels]

    def fitted(self, options: FearOptions, without: int = -1) -> FearClassifier:
        """On all but the fold `without`. The margin plays no part in a fit, so its sweep repeats none."""
        if (key := (options.model_copy(update={"margin": 0}).model_dump_json(), without)) not in self._fits:
            self._fits[key] = self._fit(options, without)
        margin = {"margin": np.array(options.margin)} if "margin" in self._fits[key] else {}
        return FearClassifier(self.candidate.classifier.arrays | self._fits[key] | margin)

    def _fit(self, options: FearOptions, without: int) -> Arrays:
        examples = self.examples
        afraid = examples.cued == 1
        whole = np.where(afraid, examples.since_s, examples.calm_s) >= WINDOW_S - 1e-6
        seconds = Seconds(
            self._features(examples, options),
            np.exp(examples.features.astype(np.float64)).mean(axis=1),
            afraid,
            np.round(examples.since_s).astype(int),
            examples.trials,
            examples.folds[:, 1],
        )
        learnt = whole & (examples.cued >= 0) & (examples.folds != without).all(axis=1)
        return fit_fear(seconds.only(learnt), options)

    def cross_validated(self, options: FearOptions) -> Iterator[Judged]:
        runs = self._calibration.runs
        for fold in sorted({fold for run in runs for fold in run.folds}):
            classifier = self.fitted(options, without=fold)
            for number, run in enumerate(runs):
                if trials := run.trials_in(fold):
                    yield (
                        self._judged(classifier, options, self.examples, self.examples.runs == number),
                        trials,
                        run.recording.events,
                    )

    def tested(self, options: FearOptions, examples: Examples, test: Sequence[Recording]) -> Iterator[Judged]:
        """`examples` are what `measure` gave for `test`."""
        classifier = self.fitted(options)
        for number, recording in enumerate(test):
            yield self._judged(classifier, options, examples, examples.runs == number), recording.events, ()

    def measure(self, test: Sequence[Recording]) -> Examples:
        """`test` have trials of the calibration's labels as their events."""
        return self._results(self._calibration.over(test))

    def _results(self, calibration: Calibration) -> Examples:
        """The windows for which the live decoder has a new result."""
        examples = examples_of(calibration, self.candidate)
        rates = np.array([run.recording.info.rate for run in calibration.runs])[examples.runs]
        between = self.candidate.preprocessor.hop * self.candidate.classifier.stride
        due = examples.restarts | (np.round(examples.times * rates) % between == 0)
        return Examples(*(column[due] for column in vars(examples).values()))

    def _features(self, examples: Examples, options: FearOptions) -> np.ndarray:
        count = len(examples.times)
        return examples.features.reshape(count, -1, BINS)[:, self.rows(options.channels)].reshape(count, -1)

    def _judged(
        self, classifier: FearClassifier, options: FearOptions, examples: Examples, rows: Mask
    ) -> Decisions:
        restarts = examples.restarts[rows]
        pieces = np.split(self._features(examples, options)[rows], np.flatnonzero(restarts)[1:])
        best = np.concatenate([classifier.scores(piece).logits.argmax(axis=1) for piece in pieces])
        return Decisions(examples.times[rows], np.array(self._calibration.labels)[best], best == 1, restarts)
