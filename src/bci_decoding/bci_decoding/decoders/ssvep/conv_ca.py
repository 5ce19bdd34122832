"""`conv-ca`: one network filters the trial and another the templates; they are correlated (Li 2020, 4.4)."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from pydantic import Field

from bci_core.extras import require_extra
from bci_core.networks.runner import Network
from bci_decoding.decoders import Decoder
from bci_decoding.decoders.base import Candidate, Integers
from bci_decoding.decoders.ssvep.correlation import whitener
from bci_decoding.decoders.ssvep.locked import LockedClassifier, LockedOptions, class_means, locked_candidates
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.calibration import Calibration

_MOST_TARGETS = 10_000


class ConvCaOptions(LockedOptions):
    steps: int = Field(default=600, ge=1, le=10**6, description="Batches of 32 trials to train on.")
    learning_rate: float = Field(default=8e-4, gt=0, le=1, description="Adam's.")


class ConvCaClassifier(LockedClassifier):
    """`shape` is the number of targets, and of samples in a whole window after the latency."""

    learns_whole_trials = True

    def check(self, shape: tuple[int, ...]) -> None:
        super().check(shape)
        if self.arrays["shape"].max() > max(shape[-1], _MOST_TARGETS):
            raise ValueError("shape is out of range")

    def fitted(self, features: Floats, labels: Integers) -> LockedClassifier:
        require_extra("torch", "torch", "onnx")
        from bci_core.networks.fitting import Schedule, export_network, fit_network
        from bci_decoding.decoders.ssvep.networks import ConvCa, clipped_adam

        trials = features[:, 0, :, int(self.arrays["latency"]) :]
        white = whitener(trials)
        trials = white @ trials
        templates, own = class_means(trials, labels), np.eye(labels.max())[labels - 1]
        samples = int(self.arrays["window"] - self.arrays["latency"])
        inputs = [trials, np.ones((len(trials), samples)), own / np.maximum(own.sum(axis=0) - 1, 1)]
        schedule = Schedule(clipped_adam(float(self.arrays["learning_rate"])), int(self.arrays["steps"]), 32)
        module = fit_network(lambda: ConvCa(templates), inputs, labels - 1, schedule)
        network = export_network(module, [trials[..., :samples], *inputs[1:]])
        learnt = {"whitener": white, "shape": np.array([len(templates), samples]), "network": network}
        return ConvCaClassifier(self.arrays | learnt)

    def similarities(self, windows: Floats) -> Floats:
        trials = self.arrays["whitener"] @ windows[:, 0, :, int(self.arrays["latency"]) :]
        (targets, samples), (count, _, arrived) = self.arrays["shape"], trials.shape
        padded = np.pad(trials, ((0, 0), (0, 0), (0, samples - arrived)))
        seen = np.tile(np.arange(samples) < arrived, (count, 1))
        return self._network(padded, seen, np.zeros((count, targets)))

    @cached_property
    def _network(self) -> Network:
        return Network(self.arrays["network"])


def _candidates(calibration: Calibration, options: ConvCaOptions) -> Iterator[Candidate]:
    arrays = {"steps": np.array(options.steps), "learning_rate": np.array(options.learning_rate)}
    return locked_candidates(
        calibration, options, [(f"{options.steps} steps", ConvCaClassifier, arrays)], bands=[1]
    )


CONV_CA = Decoder(_candidates, ConvCaClassifier, ConvCaOptions, needs_rest=False, locked=True)
