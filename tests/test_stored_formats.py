"""Files as the first release wrote them. Never write one anew; for a new version, add a sample.

docs/formats.md lists them all. Models, segmenters and camera calibrations are opened beside their own tests.
"""

import re
import shutil
from pathlib import Path
from random import Random

import numpy as np
import pytest

from bci_acquisition.bags import metadata
from bci_acquisition.bags.reader import Bag
from bci_acquisition.files import own_csv, read_recording
from bci_bringup.checkout import checkout
from bci_bringup.tasks import task
from bci_bringup.tasks.plan import make_plan
from bci_bringup.tasks.robots import plan_robot
from bci_console.calibrate import protocols
from bci_console.calibrate.verdict import verdict_of
from bci_console.people.profiles import CALIBRATION, MODEL, RUN, Profile, profile_names
from bci_console.review import review_of
from bci_core.errors import BciError
from bci_core.messages import Event, Intent, Signal, SignalInfo
from bci_decoding import model
from bci_decoding.online.stream import open_decoder
from bci_vision import calibration
from bci_vision.beads import segmenter

SAMPLES = Path(__file__).parent / "samples"


@pytest.fixture
def profile(tmp_path):
    home = shutil.copytree(SAMPLES / "profile-1", tmp_path / "profiles")
    (name,) = profile_names(home)
    return Profile(home, name)


def test_a_config_file(tmp_path):
    loaded = task.load_task("move_block", {"config": str(SAMPLES / "config-1.yaml")})
    assert (loaded.arguments.source, loaded.arguments.model, loaded.arguments.console) == (
        "lsl",
        "me.bci",
        False,
    )
    assert loaded.file.gestures == {"switch": "eyebrows", "open": "smile", "backward": "none"}
    assert loaded.file.default_gestures["left"] == "wink"
    bridge = plan_robot(loaded, tmp_path, use_sim_time=False).bridge.settings
    assert (bridge.limits.speed, bridge.steps["right"].x_mm) == (0.05, 10)
    assert bridge.workspace.low_m == (-0.1, 0.4, 0.03)


def test_a_config_file_still_makes_a_plan(tmp_path, profile):
    gestures = {"gestures.switch": "raise_brow", "gestures.open": "open_mouth"}
    unused = {f"gestures.{command}": "none" for command in ("up", "down", "left", "right", "forward")}
    given = {"config": str(SAMPLES / "config-1.yaml"), "model": str(profile.kept(MODEL)[0])}
    plan = make_plan(task.load_task("move_block", given | gestures | unused), tmp_path)
    (machine,) = (node.settings for node in plan.nodes if node.name == "state_machine")
    assert (machine.timeout_s, machine.criteria["switch"]) == (0.4, 0.9)


def test_a_protocol_with_practice_and_ordinary_expressions():
    protocol = protocols.read_protocol(SAMPLES / "protocol-2.yaml")
    trials = protocol.trials(["smile"], Random(0))
    assert [[step.label for step in trial.steps] for trial in trials] == [
        ["", "", "", ""],
        *[["", "rest", "smile", "rest/relax"]] * 3,
        *[["", "rest", "rest/ordinary", "rest/relax"]] * 2,
    ]
    words = [trial.steps[0].cue.word for trial in trials]
    assert (words[0], words[1], words[-1]) == ("Practice: Smile slightly", "Smile slightly", "Smile broadly")
    assert protocol.cues["fear"].startle


def test_a_calibration_protocol():
    protocol = protocols.read_protocol(SAMPLES / "protocol-1.yaml")
    assert (protocol.decoder, protocol.pause_every) == ("ssvep", 4)
    trials = protocol.trials(protocol.cues, Random(0))
    assert [trial.label for trial in trials] == ["rest", *["10Hz"] * 3, *["13Hz"] * 3]
    assert [
        (step.show, step.label, round(step.seconds, 1), step.cue.hz) for step in trials[-1].steps[:3]
    ] == [
        ("prepare", "", 1, 13),
        ("cue", "13Hz", 4, 13),
        ("relax", "", 0.5, 0),
    ]
    assert (trials[0].steps[1].seconds, 2 < trials[-1].steps[3].seconds < 3) == (12, True)


def test_our_own_csv():
    recording = read_recording(SAMPLES / "recording-1.csv")
    np.testing.assert_array_equal(recording.microvolts, np.arange(40).reshape(2, 20) / 4 - 2)
    info = recording.info
    assert (info.names, info.kinds, info.rate) == (("Fp1", "EMG é"), ("eeg", "emg"), 250)
    assert recording.events == (
        Event(0, 0.02, "rest"),
        Event(0.024, 0, "=não", "trigger"),
        Event(0.06, 0.02, "smile"),
    )
    assert (recording.seams, recording.synthetic) == ((10,), True)


def test_our_own_csv_after_a_spreadsheet(tmp_path):
    text = (SAMPLES / "recording-1.csv").read_text(encoding="utf-8")
    edited = text.replace("EMG é,", "EMG É,").replace(",cue,", ",cue ,").replace("-2.0", "(2.0)")
    (tmp_path / "edited.csv").write_text(edited, encoding="utf-8")
    recording = read_recording(tmp_path / "edited.csv")
    assert (recording.info.names, recording.info.kinds, recording.events[0].kind) == (
        ("Fp1", "EMG É"),
        ("eeg", "emg"),
        "cue",
    )
    assert recording.microvolts[0, :2].tolist() == [-2.0, -1.75]


def test_a_profiles_calibration_and_model(profile):
    (bag,), (trained,) = profile.kept(CALIBRATION), profile.kept(MODEL)
    recording = read_recording(bag)
    assert (Bag(bag).notes["decoder"], recording.microvolts.shape) == ("face", (4, 444))
    assert [event.label for event in recording.events] == ["rest", "left_smirk"]
    assert recording.microvolts.std() == pytest.approx(15.5506, abs=1e-3)
    assert verdict_of(trained)["sentences"][0].startswith("Of 100 gestures")


def test_a_profiles_run_is_reviewed(profile):
    review = review_of(profile.kept(RUN)[0])
    assert (review["task"], review["signals"], review["figures"]["moved_mm"]) == (
        "teleop",
        "synthetic",
        376.87,
    )
    assert [state["name"] for state in review["states"]] == ["OFF", "ON", "STOPPED"]
    assert [command["name"] for command in review["commands"]] == ["left", "forward", "forward", "forward"]


def test_a_run_replays_with_its_own_model_and_settings(profile, tmp_path):
    (run,) = profile.kept(RUN)
    plan = make_plan(task.load_task("teleop", {"source": str(run), "robot": "none"}), tmp_path)
    settings = {node.name: node.settings for node in plan.nodes}
    assert (settings["state_machine"].timeout_s, plan.gestures["forward"]) == (2, "open_mouth")
    machine = settings["state_machine"]
    assert (machine.wake.times, machine.idle_s, machine.longest_hold_s) == (1, 0, 0)
    bag = Bag(run)
    decoder = open_decoder(model.load_model(Path(settings["decoder"].model)), next(bag.messages(SignalInfo)))
    now = {intent.index: intent for signal in bag.messages(Signal) for intent in decoder.push(signal)}
    then = [intent for intent in bag.messages(Intent) if intent.accepted]
    assert then and all(now[old.index].accepted and now[old.index].label == old.label for old in then)


@pytest.mark.parametrize(
    ("sample", "mark", "read"),
    [
        ("config-1.yaml", "version: ", lambda path: task.load_task("move_block", {"config": str(path)})),
        ("protocol-1.yaml", "version: ", protocols.read_protocol),
        ("recording-1.csv", "bci-robot-suite/", read_recording),
    ],
)
def test_a_newer_version_asks_for_an_upgrade(tmp_path, sample, mark, read):
    (tmp_path / sample).write_bytes(
        (SAMPLES / sample).read_bytes().replace(f"{mark}1".encode(), f"{mark}9".encode())
    )
    with pytest.raises(BciError, match=r"is of version 9, and this release reads up to [12]; upgrade"):
        read(tmp_path / sample)


def test_the_table_of_formats_has_the_present_versions():
    page = (checkout() / "docs" / "formats.md").read_text()
    assert {
        name: int(version) for name, version in re.findall(r"^\| \[(.+?)\].*? \| (\d+) \|", page, re.M)
    } == {
        "Model": model.VERSION,
        "Bead segmenter": segmenter.VERSION,
        "Camera calibration": calibration.VERSION,
        "Task and config file": task.VERSION,
        "Calibration protocol": protocols.VERSION,
        "Bag": metadata.FORMAT,
        "CSV": own_csv.VERSION,
    }
