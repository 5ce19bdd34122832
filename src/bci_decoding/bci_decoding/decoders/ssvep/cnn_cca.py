"""`cnn-cca`: a convolutional network makes one signal, which is correlated with sines (Li 2020, 3.6.4)."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from pydantic import Field

from bci_core.extras import require_extra
from bci_core.networks.runner import Network
from bci_decoding.decoders.base import Candidate, Integers, WindowClassifier
from bci_decoding.decoders.ssvep.correlation import references, whitener
from bci_decoding.decoders.ssvep.paced import PacedClassifier, PacedOptions, paced_decoder, set_up
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.calibration import Calibration

_HARMONICS = 8


class CnnCcaOptions(PacedOptions):
    steps: int = Field(default=600, ge=1, le=10**6, description="Batches of 32 windows to train on.")
    learning_rate: float = Field(default=3e-3, gt=0, le=1, description="Adam's, at the start.")


class CnnCcaClassifier(PacedClassifier):
    def features(self, windows: Floats) -> Floats:
        return self.thinned(windows)[:, 0].reshape(len(windows), -1)

    def fitted(self, features: Floats, labels: Integers) -> WindowClassifier:
        require_extra("torch", "torch", "onnx")
        from bci_core.networks.fitting import Schedule, export_network, fit_network
        from bci_decoding.decoders.ssvep.networks import CnnCca, clipped_adam

        windows = features.reshape(len(features), -1, self.samples)
        white = whitener(windows).astype(np.float32)
        inputs, waves = [white @ windows], references(self.arrays["cycles"], _HARMONICS, self.samples)
        adam = clipped_adam(float(self.arrays["learning_rate"]))
        schedule = Schedule(adam, int(self.arrays["steps"]), batch=32, anneal=True)
        module = fit_network(lambda: CnnCca(len(white), waves), inputs, labels, schedule)
        return CnnCcaClassifier(self.arrays | {"whitener": white, "network": export_network(module, inputs)})

    def logits(self, features: Floats) -> Floats:
        windows = self.arrays["whitener"] @ features.reshape(len(features), -1, self.samples)
        return self._network(windows)

    @cached_property
    def _network(self) -> Network:
        return Network(self.arrays["network"])


def _candidates(calibration: Calibration, options: CnnCcaOptions) -> Iterator[Candidate]:
    name, preprocessor, arrays = set_up(calibration, options)
    arrays |= {"steps": np.array(options.steps), "learning_rate": np.array(options.learning_rate)}
    yield Candidate(name, preprocessor, CnnCcaClassifier(arrays))


CNN_CCA = paced_decoder(_candidates, CnnCcaClassifier, CnnCcaOptions)
