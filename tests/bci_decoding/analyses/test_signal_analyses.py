import importlib
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from scipy import signal as dsp

from bci_core.errors import BciError
from bci_core.messages import REST, Event, SignalInfo
from bci_core.recording import Recording
from bci_decoding.analyses import ANALYSES
from bci_decoding.analyses.head import around_zero, head_of, plot_bars
from bci_decoding.analyses.settings import TrialSettings
from bci_decoding.analyses.study import study_of

NAMES = ("C3", "C4", "Fz", "Pz", "Oz")


def analyse(name, recording, **options):
    settings = ANALYSES[name].settings(**options)
    module = importlib.import_module(f"bci_decoding.analyses.{ANALYSES[name].module}")
    return module.analyse(study_of([recording], settings), settings)


def cued(microvolts, rate, names=NAMES, kinds=None):
    """4 s of rest and 4 s of "move", in turn."""
    events = [Event(4 * n, 4, "move" if n % 2 else REST) for n in range(int(microvolts.shape[1] / rate / 4))]
    info = SignalInfo(names, kinds or ("eeg",) * len(names), rate)
    return Recording(info, microvolts.astype(np.float32), tuple(events), name="made", synthetic=True)


def mu(rate=128):
    """At C3 the 10 Hz rhythm halves in each trial: its power falls by 75 %."""
    time = np.arange(48 * rate) / rate
    microvolts = 4000 + 20 * np.sin(20 * np.pi * time) + np.random.default_rng(0).normal(size=(5, len(time)))
    microvolts[0] -= 10 * np.sin(20 * np.pi * time) * (time % 8 >= 4)
    return cued(microvolts, rate)


def row(rows, **wanted):
    (found,) = (row for row in rows if wanted.items() <= row.items())
    return found


def test_curves_and_maps_find_a_known_fall_of_power_at_its_time_place_and_frequency():
    curves = analyse("erd", mu())
    assert curves.facts["reference"] == "-2.5 to -1.5 s from the cue"
    assert row(curves.table, channel="C3", band="8-12 Hz")["erd_percent"] == pytest.approx(-75, abs=2)
    assert row(curves.table, channel="C4", band="8-12 Hz")["erd_percent"] == pytest.approx(0, abs=2)
    own = [v for v in curves.values() if (v["channel"], v["band"]) == ("C3", "8-12 Hz")]
    assert next(v["time_s"] for v in own if v["erd_percent"] < -37.5) == pytest.approx(0, abs=0.1)
    lowest = row(analyse("time-frequency", mu()).table, channel="C3")
    assert (lowest["lowest_hz"], lowest["lowest_percent"]) == (
        pytest.approx(10, abs=2),
        pytest.approx(-75, abs=3),
    )
    assert analyse("scalp", mu()).table[0]["channel"] == "C3"


def test_the_time_to_average_may_lie_after_the_trial(caplog):
    inside, after = (analyse("scalp", mu(), during_s=span, band_hz=["8,12"]) for span in ("1,3", "5,7"))
    assert row(inside.table, channel="C3")["erd_percent"] == pytest.approx(-75, abs=1)
    assert row(after.table, channel="C3")["erd_percent"] == pytest.approx(0, abs=2)
    assert row(after.table, channel="C3")["trials"] == 5 and "left out 1 trials" in caplog.text
    with pytest.raises(BciError, match="another --during"):
        analyse("erd", mu(), during_s="50,60")
    with pytest.raises(BciError, match="no cue"):
        analyse("scalp", replace(mu(), events=()), during_s="1,2")


def test_a_cap_with_names_of_its_own_gets_no_scalp_map():
    assert head_of([f"{bank}{number}" for bank in "ABCD" for number in range(1, 33)]) is None


def test_each_of_few_electrodes_is_a_disc_at_its_place():
    axes = Figure().subplots()
    head_of(NAMES).plot(axes, np.array([-1.0, 1, 0, 0, 0]), around_zero(1))
    c3, c4, *others = (patch for patch in axes.patches if isinstance(patch, Circle))
    assert c3.center[0] < 0 < c4.center[0] and len(others) == 3
    assert c3.get_facecolor()[0] < c3.get_facecolor()[2] and c4.get_facecolor()[0] > c4.get_facecolor()[2]


@pytest.mark.parametrize("names", [("TP9", "AF7", "AF8", "TP10"), ("Fz", "Cz", "Pz", "Oz")])
def test_electrodes_on_a_circle_or_a_line_can_be_drawn(names, tmp_path):
    recording = cued(np.random.default_rng(0).normal(size=(4, 1024)), 128, names)
    analyse("scalp", recording).save_figure(tmp_path / "figure.png")
    assert (tmp_path / "figure.png").stat().st_size > 10_000


def test_long_names_stay_distinct_on_an_axis():
    axes = Figure().subplots()
    plot_bars(axes, np.ones(12), [f"EXG Channel {number}" for number in range(12)])
    assert len({text.get_text() for text in axes.get_xticklabels()}) == 12


def test_a_muscle_never_stands_in_for_c4():
    signal = np.random.default_rng(0).normal(size=(10, 1024))
    recording = cued(signal, 128, tuple("abcdefghij"), ("eeg",) * 5 + ("emg",) * 5)
    assert {own["channel"] for own in analyse("erd", recording).table} == {"a", "c"}


def test_where_seams_cut_off_the_time_before_the_cue_rest_is_the_reference():
    recording = replace(mu(), seams=tuple(range(512, 48 * 128, 512)))
    curves = analyse("erd", recording)
    assert curves.facts["reference"] == "rest"
    assert row(curves.table, channel="C3", band="8-12 Hz")["erd_percent"] == pytest.approx(-75, abs=2)
    assert min(v["time_s"] for v in curves.values()) > 0
    with pytest.raises(BciError, match="no unbroken signal -1 to 0 s"):
        analyse("erd", recording, baseline_s="-1,0")


def test_a_band_is_cut_to_the_rate_or_left_out_or_refused(caplog):
    table = analyse("erd", mu(), band_hz=["30,70", "70,90"]).table
    assert {own["band"] for own in table} == {"30-57.6 Hz"}
    assert "70-90 Hz is left out" in caplog.text
    with pytest.raises(BciError, match=r"nothing above 57\.6 Hz"):
        analyse("erd", mu(), band_hz=["70,90"])


def test_flat_channels_bad_marks_and_missing_samples_are_left_out(caplog):
    recording = mu()
    recording.microvolts[2] = 7
    recording.microvolts[0, 12 * 128 + 10] = np.nan
    marked = replace(recording, events=(*recording.events, Event(19.5, 2, "BAD_blink")))
    study = study_of([marked], TrialSettings())
    assert study.info.names == ("C3", "C4", "Pz", "Oz")
    assert [trial.samples for trial in study.trials["move"]] == [512] * 4
    assert "flat or missing: Fz" in caplog.text and "left out 2 trials" in caplog.text


def test_recordings_are_joined_by_channel_name():
    first = mu()
    info = replace(first.info, names=tuple(name.upper() for name in NAMES[::-1]))
    second = replace(first, info=info, microvolts=first.microvolts[::-1], synthetic=False)
    study = study_of([first, second], TrialSettings())
    assert np.array_equal(study.trials["move"][0].piece, study.trials["move"][-1].piece)
    assert study.signals == "recorded and synthetic"


def coupled(seconds=48):
    """In the trials, the first muscle follows C3 around 20 Hz."""
    microvolts = np.random.default_rng(0).normal(size=(4, seconds * 500))
    drive = dsp.sosfiltfilt(dsp.butter(2, (17, 23), "bandpass", fs=500, output="sos"), microvolts[0])
    microvolts[2] += drive * (np.arange(seconds * 500) % 4000 >= 2000)
    return cued(microvolts, 500, ("C3", "C4", "biceps", "extensor"), ("eeg", "eeg", "emg", "emg"))


def test_coherence_finds_the_coupled_pair_and_one_trial_has_the_paper_s_limit():
    first, *others = analyse("coherence", coupled()).table
    assert (first["channel"], first["muscle"], first["peak_hz"]) == ("C3", "biceps", pytest.approx(20, abs=2))
    assert first["peak"] > 10 * first["limit"] and sum(own["bins_above"] for own in others) <= 4
    single = analyse("coherence", coupled(8))
    assert single.table[0]["paper_limit"] == pytest.approx(0.076, abs=5e-4)
    assert single.table[0]["limit"] > single.table[0]["paper_limit"]
    peer = dsp.coherence(*coupled(8).microvolts[[0, 2], 2000:], 500, nperseg=100, nfft=250)[1][4:16]
    ours = [v["coherence"] for v in single.values() if (v["channel"], v["muscle"]) == ("C3", "biceps")]
    assert ours == pytest.approx(peer, abs=0.01)
    with pytest.raises(BciError, match=r"no EMG channel.*--emg"):
        analyse("coherence", mu())


@pytest.mark.parametrize("rate", [250, 1000])
@pytest.mark.parametrize("name", ["ica", "memd"])
def test_a_known_share_of_muscle_is_found_at_any_rate(name, rate):
    random, time = np.random.default_rng(0), np.arange(8 * rate) / rate
    muscle = dsp.sosfilt(
        dsp.butter(4, (68, 85), "bandpass", fs=rate, output="sos"), random.normal(size=len(time))
    )
    sources = np.array([2**0.5 * np.sin(20 * np.pi * time), muscle / muscle.std() * (time >= 4)])
    margin = {"ica": 0.08, "memd": 0.14}[name]  # NA-MEMD finds too little, as the docs say
    mixing = np.array([[1, 1], [1, -0.8]])
    table = analyse(name, cued(10 * mixing @ sources, rate, NAMES[:2]), band_hz=["5,95"]).table
    assert row(table, label="move")["emg_share"] == pytest.approx((1 / 2 + 0.64 / 1.64) / 2, abs=margin)
    assert row(table, label=REST)["emg_share"] < 0.02


@pytest.mark.parametrize("name", ANALYSES)
def test_each_draws_a_recording_without_trials_or_positions_whatever_its_names(name, tmp_path, caplog):
    names, kinds = ("$a_{", "_b", "筋\x1b[2J"), ("eeg", "eeg", "emg")
    recording = cued(np.random.default_rng(0).normal(size=(3, 500)), 250, names, kinds)
    finding = analyse(name, recording)
    finding.save_figure(tmp_path / "figure.png")
    assert (tmp_path / "figure.png").stat().st_size > 10_000
    assert "synthetic signals" in finding.as_text() and "\x1b" not in finding.as_text()
    assert "there are no trials" in caplog.text and list(finding.values())


@pytest.mark.parametrize("labels", ["left, right", ["left,right", "left"]])
def test_labels_are_one_text_or_several(labels):
    assert TrialSettings(labels=labels).labels == ("left", "right")
