import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import butter, sosfilt, welch
from sklearn.metrics import precision_recall_fscore_support

from bci_core.errors import BciError
from bci_core.messages import REST
from bci_decoding.decoders.erd_cmc import measures
from bci_decoding.decoders.erd_cmc.comparison import _by_class, compare
from bci_decoding.decoders.erd_cmc.options import ErdCmcOptions, sides_of
from bci_decoding.decoders.erd_cmc.session import Layout, session_of
from bci_decoding.evaluation.held_out import evaluate
from bci_decoding.model import load_model, save_model
from bci_decoding.online.stream import StreamDecoder, decode
from bci_decoding.preprocessing.trials import with_channels
from bci_decoding.training.calibration import calibration_of
from bci_decoding.training.trainer import train
from robot_sim.signals.arms import SyntheticArms
from robot_sim.signals.generator import calibrate
from support.signals import scores

EEG, EMG = SyntheticArms.info.names[:28], SyntheticArms.info.names[28:]


def session(seed, rounds, coupling=0.8):
    return calibrate(SyntheticArms(seed, coupling), rounds, gesture_s=4, rest_s=1)


def cues(recording, label):
    return [recording.span(event) for event in recording.events if event.label == label]


def spoilt(recording):
    """A blink in one right_fist, and the left arm joining in one right_hand."""
    microvolts = recording.microvolts.copy()
    microvolts[:7, cues(recording, "right_fist")[0]][:, 1000:1150] += 400 * np.hanning(150)
    microvolts[28, cues(recording, "right_hand")[0]] *= 25
    return replace(recording, microvolts=microvolts)


def tired(recording, start):
    microvolts = recording.microvolts.copy()
    microvolts[30, start:] = sosfilt(butter(1, 60, fs=500, output="sos"), microvolts[30, start:])
    return replace(recording, microvolts=microvolts)


@pytest.fixture(scope="module")
def calibration():
    return spoilt(session(0, 6))


@pytest.fixture(scope="module")
def fresh():
    return session(1, 3)


@pytest.fixture(scope="module")
def model(calibration, tmp_path_factory):
    path = tmp_path_factory.mktemp("erd-cmc") / "model.bci"
    save_model(train([calibration], "erd-cmc", options={"window_s": 2}), path)
    return load_model(path)


def test_it_gives_the_seven_commands_and_none_at_rest(model, fresh):
    found = scores(model, fresh)
    assert found.right >= 0.85 and found.wrong == 0 and found.false_commands == 0
    assert model.switch == "both_fists"
    assert model.arrays["arms"].tolist() == [0, 0, 0, 1, 1, 1]
    assert model.arrays["arm0/mean"].shape == model.arrays["arm1/mean"].shape == (72,)


def test_the_power_of_the_emg_says_nothing_of_the_movement(calibration):
    spectra = [
        np.mean(
            [
                own / own.sum()
                for own in (
                    welch(calibration.microvolts[28:31, span], nperseg=20)[1]
                    for span in cues(calibration, label)
                )
            ],
            axis=0,
        )
        for label in ("left_fist", "left_hand", "left_elbow")
    ]
    np.testing.assert_allclose(
        np.array(spectra)[:, :, 1:6] / np.mean(spectra, axis=(0, 1))[1:6], 1, atol=0.15
    )


def test_only_coherence_tells_the_movements_of_an_arm_apart(calibration, fresh):
    scores = compare([calibration], [fresh], False, ErdCmcOptions())
    coupled, first, second = (one.table for one in scores.tables.values())
    assert (
        list(first["svm left"]) == ["left", "right", "precision", "recall", "F-score"] and len(second) == 24
    )
    assert second["lda left_fist"]["left_fist"] == second["lda left_fist"]["recall"] > 0.7
    assert second["lda left_fist"]["right_fist"] == 0
    assert list(coupled) == ["lda", "mlp", "svm", "sbelm"]
    assert all(row["step 1"] >= 0.9 and row["step 2"] >= 0.85 for row in coupled.values())
    uncoupled = compare([session(2, 4, 0)], [session(3, 4, 0)], False, ErdCmcOptions()).table
    assert all(row["step 1"] >= 0.9 and row["step 2"] <= 0.55 for row in uncoupled.values())


def test_muscles_without_coherence_seldom_give_a_command(model):
    found = scores(model, session(4, 2, 0))
    assert found.right + found.wrong <= 4 / 14  # the two of both_fists need none


def test_artefacts_and_two_armed_trials_are_excluded_and_counted(model, fresh):
    assert model.report.figures == {"artefact_trials": 1, "two_armed_trials": 1}
    trials = model.report.trials
    assert (trials["right_fist"], trials["right_hand"], trials["both_fists"]) == (5, 5, 6)
    two_armed = cues(fresh, "right_hand")[0]
    given = {
        i.label
        for i in decode(model, spoilt(fresh))
        if i.accepted and two_armed.start < i.index < two_armed.stop
    }
    assert "right_hand" not in given


def test_the_band_and_period_are_where_the_arms_differ():
    recording = session(5, 4, 0)
    microvolts, random = recording.microvolts.copy(), np.random.default_rng(0)
    microvolts[:28] = random.normal(0, 5, (28, recording.samples))
    for event in recording.events:
        if event.label.startswith("left"):
            span = recording.span(event)
            microvolts[8, span][1000:1500] += 3 * np.sin(2 * np.pi * 19 * np.arange(500) / 500)
    prepared = calibration_of([replace(recording, microvolts=microvolts)])
    layout = Layout.of(prepared, ErdCmcOptions())
    band, (start_s, stop_s) = session_of(prepared.recordings, prepared.labels, layout).best_band_and_period(
        4, 2
    )
    assert layout.bands_hz[band][0] < 19 < layout.bands_hz[band][1] and start_s <= 2 < stop_s


def test_median_frequency():
    white = np.random.default_rng(0).normal(size=(1, 50_000))
    band = sosfilt(butter(8, (40, 100), "bandpass", fs=500, output="sos"), white)
    assert measures.median_frequency(np.vstack([white, band]), 500) == pytest.approx([125, 70], rel=0.04)


def test_a_tiring_muscle_is_named_in_training_and_live(model, calibration, caplog):
    with caplog.at_level(logging.WARNING):
        list(decode(model, tired(session(6, 2), 0)))
    assert [message.split(":")[0] for message in caplog.messages] == ["left_biceps is tiring"]
    small = with_channels(tired(calibration, calibration.samples // 2), ("C3", "C4", "Cz", *EMG), 500)
    trained = train([small], "erd-cmc", options={"window_s": 2, "classifier": "lda"}, advise=False)
    assert trained.report.figures["tired_muscles"] == 1


def test_any_chunk_size_decides_alike(model, fresh):
    short = replace(fresh, microvolts=fresh.microvolts[:, 7000:12000])
    decoder = StreamDecoder(model, short.info)
    live = [replace(intent, stamp=0) for signal in short.chunks(37) for intent in decoder.push(signal)]
    assert live == [replace(intent, stamp=0) for intent in decode(model, short)]
    assert any(intent.accepted for intent in live)


def arms_only(recording):
    named = (replace(e, label=e.label.split("_")[0]) for e in recording.events if e.label != "both_fists")
    return replace(with_channels(recording, EEG[7:14], 500), events=tuple(named))


@pytest.mark.parametrize("decoder", ["motor", "erd-cmc"])
def test_eeg_alone_tells_left_right_and_rest(decoder):
    training, test = (arms_only(calibrate(SyntheticArms(seed), n, 4, 3)) for seed, n in ((7, 4), (8, 2)))
    found = evaluate([training], decoder, [test]).as_json()
    assert found["trial"] >= 0.85 and found["right"] >= 0.5 and found["wrong"] == 0


def test_a_model_of_version_1_still_works():
    """The file was trained on synthetic signals. Never write it anew: users hold files like it."""
    found = scores(load_model(Path(__file__).parents[1] / "models" / "erd-cmc-1.bci"), session(9, 1))
    assert found.right >= 5 / 7 and found.wrong == 0


def test_labels_name_their_arm():
    assert sides_of([REST, "L fist", "rightElbow", "fist-left", "both"]).tolist() == [-1, 0, 1, 0, 2]
    with pytest.raises(BciError, match='which arm "T1" moves'):
        sides_of([REST, "T1", "T2"])
    with pytest.raises(BciError, match="of the left and of the right"):
        sides_of([REST, "left_fist", "left_hand"])


@pytest.mark.parametrize(
    ("decoder", "channels", "problem"),
    [
        ("erd-cmc", EEG[7:14], "by EMG, and there is none"),
        ("erd-cmc", EMG, "needs two EEG channels"),
        ("erd-cmc", (*EEG[7:14], *EMG[:3]), "does not rise with the movements of each arm"),
        ("motor", EMG, "needs two EEG channels"),
    ],
)
def test_missing_channels_are_named(fresh, decoder, channels, problem):
    with pytest.raises(BciError, match=problem):
        train([with_channels(fresh, channels, 500)], decoder)


def test_precision_recall_and_f_score_are_scikit_learns():
    truth, guessed = np.array([0, 0, 0, 1, 1, 2]), np.array([0, 0, 1, 1, 0, 0])
    table = _by_class("lda", truth, guessed, {0: "a", 1: "b", 2: "c"})
    ours = [[row[score] for row in table.values()] for score in ("precision", "recall", "F-score")]
    np.testing.assert_allclose(ours, precision_recall_fscore_support(truth, guessed, zero_division=0)[:3])
    assert [table["lda a"][name] for name in "abc"] == pytest.approx([2 / 3, 1 / 3, 0])
