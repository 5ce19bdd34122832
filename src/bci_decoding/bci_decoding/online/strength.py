"""How strongly a gesture is made, beside how strongly it was made in calibration."""

import math

import numpy as np

from bci_core.channels import match
from bci_core.errors import BciError
from bci_core.messages import REST, Intent, Signal, SignalInfo, Strength
from bci_decoding.decoders import find_decoder
from bci_decoding.decoders.gesture_net.classifier import GestureNetwork
from bci_decoding.model import Model
from bci_decoding.preprocessing.electrodes import band_power
from bci_decoding.preprocessing.windows import Floats, Windower

_SMOOTHING_S = 0.3
# Times the power of rest. Below it, the wavering of rest would pass for effort.
_LEAST_CONTRAST = 2.0


class StrengthMeter:
    """strength = sqrt((P - P_rest) / (P_gesture - P_rest)), smoothed while the label stays the same.

    P is a window's power in the muscle bands, summed over the channels in use, which a turn of an armband
    leaves alone. The other two are its medians in calibration. It filters the signal for itself, so a
    decoder without it does no more work.
    """

    def __init__(self, model: Model, info: SignalInfo) -> None:
        self._model, self._calibrated = model, _calibrated_power(model)
        self._windower = Windower(model.preprocessor, match(model.channels, info.names, "the signal"))
        self._share = 1 - math.exp(-model.preprocessor.hop / model.rate / _SMOOTHING_S)
        self._usual: dict[tuple[str, ...], Floats] = {}
        self._label, self._value, self._windows = REST, 0.0, 0

    def push(self, signal: Signal, intents: list[Intent]) -> list[Strength]:
        """One for each of the `intents` that the decoder gave for this `signal`, whatever the chunks."""
        windows = {
            end: found.filtered[number]
            for found in self._windower.push(signal)
            for number, end in enumerate(found.ends)
        }
        return [self._strength(intent, windows.get(intent.index)) for intent in intents]

    def _strength(self, intent: Intent, window: Floats | None) -> Strength:
        if intent.label != self._label:
            self._label, self._value, self._windows = intent.label, 0.0, 0
        # A window that the decoder abstains on may be loud with a loose electrode.
        if window is None or intent.label == REST or intent.reason:
            return Strength(intent.stamp, REST)
        self._windows += 1
        # A plain mean at first, so that a gesture need not climb from zero.
        share = max(self._share, 1 / self._windows)
        self._value += share * (self._measure(window, intent) - self._value)
        return (
            Strength(intent.stamp, intent.label, self._value)
            if intent.accepted
            else Strength(intent.stamp, REST)
        )

    def _measure(self, window: Floats, intent: Intent) -> float:
        left_out = intent.suspect_channels
        used = np.array([name not in left_out for name in self._model.channels])
        if left_out not in self._usual:
            self._usual[left_out] = _medians(self._calibrated, used)
        rest, usual = self._usual[left_out][[0, self._model.labels.index(intent.label)]]
        if not usual > _LEAST_CONTRAST * rest:
            return 0.0
        power = band_power(window[None, -self._calibrated[0].shape[1] :])[0][:, used].sum()
        return math.sqrt(max(power - rest, 0) / (usual - rest))


def faint_gestures(model: Model) -> list[str]:
    """Those that stand too little above rest to have a strength. Raises BciError if the model shows none."""
    rest, *gestures = _medians(_calibrated_power(model), np.ones(len(model.channels), bool))
    faint = [own <= _LEAST_CONTRAST * rest for own in gestures]
    return [label for label, is_faint in zip(model.labels[1:], faint, strict=True) if is_faint]


def _calibrated_power(model: Model) -> list[Floats]:
    network = find_decoder(model.decoder).load(model.arrays)
    if not isinstance(network, GestureNetwork):
        raise BciError(
            f"this {model.decoder} model does not keep how strong its gestures were; for speed by strength, "
            "train again with the decoder face or emg and its option method=network"
        )
    if network.brief:
        raise BciError(
            "this model takes gestures as brief events, which have no strength to hold; "
            "for speed by strength, calibrate held gestures"
        )
    return network.muscle_power()


def _medians(calibrated: list[Floats], used: np.ndarray) -> Floats:
    return np.array([np.median(power[..., used].sum(axis=(1, 2))) for power in calibrated])
