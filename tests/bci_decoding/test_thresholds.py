from types import SimpleNamespace

from bci_decoding.decoders import find_decoder
from bci_decoding.evaluation.scoring import Outcome
from bci_decoding.settings import USUAL_TRAINING
from bci_decoding.training.thresholds import tune


def tuned(false_at):
    """The threshold for gestures of 2 s. `false_at` gives the commands in the rest after a smile."""

    def outcomes(validity):
        given = "smile" if validity.threshold_s < 2 else None
        smile = Outcome("smile", "smile", given, given and validity.threshold_s, (given,) * bool(given), 2.0)
        return [smile, Outcome("rest", "rest", None, None, false_at(validity.threshold_s), 90.0)]

    validation = SimpleNamespace(outcomes=outcomes, candidate=SimpleNamespace(strictness=None))
    validation.loosened = lambda factor: validation
    return tune(validation, find_decoder("sfe"), USUAL_TRAINING).validity.threshold_s


def test_a_command_that_a_high_threshold_makes_late_does_not_rule_out_the_low_ones():
    assert tuned(lambda threshold_s: ("smile",) * (1 < threshold_s < 2)) < 0.2


def test_a_false_command_at_a_high_threshold_does():
    assert tuned(lambda threshold_s: ("frown",) * (0.3 < threshold_s < 0.4)) > 0.4
