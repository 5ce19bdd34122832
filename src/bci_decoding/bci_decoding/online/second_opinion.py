"""Averages a model's scores with its same-day classifier's, in the windows that this one finds familiar."""

from operator import le

from bci_decoding.decoders import find_decoder
from bci_decoding.decoders.base import Scores
from bci_decoding.model import Model
from bci_decoding.preprocessing.windows import Floats

# Log odds beyond which rest is not worth the time of a second look.
_PLAIN_REST = 4.0


class SecondOpinion:
    """The network has learnt to ignore a turn, and with it some fine differences between gestures."""

    def __init__(self, model: Model) -> None:
        assert model.same_day
        self._classifier = find_decoder(model.decoder).load(model.same_day.arrays)
        self._limits: list[list[float]] = model.same_day.limits.tolist()
        self._scale = model.temperature / model.same_day.temperature

    def __call__(self, window: Floats, scores: Scores) -> Scores:
        rest, *gestures = scores.logits.tolist()[0]
        if rest - max(gestures) > _PLAIN_REST:
            return scores
        second = self._classifier.scores(self._classifier.features(window))
        if not all(map(le, second.outlier_score.tolist()[0], self._limits[second.logits.argmax()])):
            return scores
        return Scores((scores.logits + self._scale * second.logits) / 2, scores.outlier_score)
