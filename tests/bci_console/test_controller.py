from random import Random

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bci_acquisition.bags.recordings import SignalBag
from bci_bringup.tasks.console import console_node, workbench_node
from bci_bringup.tasks.task import without_task
from bci_console.calibrate.session import CalibrationSession
from bci_console.calibrate.verdict import verdict_of
from bci_console.calibrate.warm_up import warm_up_protocol, warm_up_verdict
from bci_console.controller import ConsoleController, Outlets
from bci_console.wording import for_the_page
from bci_core.errors import BciError
from bci_core.messages import ControlState, Signal, SignalInfo, State
from bci_core.moment import Moment
from bci_decoding.model import save_model
from bci_decoding.training.trainer import train
from support.signals import gestures

NOW = Moment(1000.0, 50.0)


class Bench:
    def __init__(self, folder, node=console_node):
        self.calls, self.events, self.manual = [], [], []
        own = node(without_task({"console.profiles": str(folder)})).settings
        self.controller = ConsoleController(
            own, Outlets(self.calls.append, self.events.append, self.manual.append), NOW
        )

    def ask(self, action, page=1, **details):
        """Gives the notice that came of it."""
        before = self.controller.sections()["notice"]
        self.controller.handle(page, {"do": action, **details}, NOW)
        after = self.controller.sections()["notice"]
        return "" if after == before else after[1]


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path / "profiles")
    yield bench
    bench.controller.close()


@pytest.mark.parametrize("name", ["../other", "/tmp", "", ".", "a/b", "-rf", "a\nb", "x" * 61])
def test_a_profile_stays_in_its_folder(bench, tmp_path, name):
    assert "a profile's name" in bench.ask("profile", name=name)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "again"),
    [
        ("Anna", " anna"),
        ("सीता", "सीता"),
        ("Zoë O\u2019Neil", "ZOE\u0308  O'neil"),
        ("علی\u200cرضا", "علی\u200cرضا"),
    ],
)
def test_a_name_in_any_script_is_one_profile(bench, tmp_path, name, again):
    assert bench.ask("profile", name=name, new=True) == bench.ask("profile", name="Other") == ""
    assert "already" in bench.ask("profile", name=again, new=True)
    assert "already" in bench.ask("rename", name=again)
    assert bench.ask("profile", name=again) == "" and bench.controller.records.person == name
    assert {path.name for path in (tmp_path / "profiles").iterdir()} == {name, "Other"}


def test_a_page_that_shows_another_person_can_only_stop(bench):
    bench.ask("profile", name="B")
    for action in ("train", "drive", "model", "rename", "hold", "call", "warm_up", "redo", "remember"):
        assert "now for B" in bench.ask(action, person="A")
    assert bench.ask("stop", person="A") == bench.ask("hold", person="A", command="", stamp=1) == ""
    assert bench.calls == ["stop"]


def test_an_empty_recording_does_not_break_training(bench):
    bench.ask("profile", name="A")
    SignalBag(empty := bench.controller.records.profile.fresh("calibration"), {}).close()
    assert bench.ask("train", recordings=[empty.name]) == "these recordings hold no gesture"


def test_dropped_frames_are_not_taken_for_a_missing_consent(bench):
    faults = []
    for view, flicker, agreed in (("drive", False, False), ("drive", False, True), ("", True, True)):
        bench.ask("here", view=view, flicker=flicker, agreed=agreed)
        faults.append(bench.controller.audience.display_fault(NOW.steady))
    assert ["agree" in fault for fault in faults] == [True, False, False] and "drops frames" in faults[1]


@pytest.mark.parametrize(
    ("error", "shown"),
    [
        (
            "/home/a b/Zoë/calibration-2026-1: only one trial of bite; or drop a label with --rename LABEL=",
            "calibration-2026-1: only one trial of bite; record more trials, or train without that gesture",
        ),
        (
            "it states no unit of voltage; set unit",
            "it states no unit of voltage; choose its unit beside the stream",
        ),
        (
            "it needs 2 gestures, and the gestures of use:= are too few",
            "it needs 2 gestures, and the ticked gestures are too few",
        ),
        (
            "it runs on the same topics; end it, or set namespace:=",
            "it runs on the same topics; whoever started the console finds the remedy in its terminal",
        ),
    ],
)
def test_an_error_is_in_the_pages_words(error, shown):
    assert for_the_page(error) == shown


@pytest.mark.parametrize(
    ("after", "false", "good", "helps"),
    [
        ((15, 0, 1), 0, True, True),
        ((9, 0, 7), 0, False, True),
        ((9, 3, 4), 0, False, False),
        ((16, 0, 0), 1, False, False),
    ],
)
def test_a_warm_up_is_used_only_if_it_helps(after, false, good, helps):
    before, after = (dict(zip(("right", "wrong", "missed"), own, strict=True)) for own in ((4, 0, 12), after))
    verdict = warm_up_verdict({"before": before, "after": after, "false_commands": false})
    assert (verdict["good"], verdict["helps"]) == (good, helps)


@pytest.mark.parametrize("delay_s", [0.3, 1.4, 2.8])
@pytest.mark.parametrize("count", [1, 3, 8])
def test_a_warm_up_takes_under_a_minute(count, delay_s):
    protocol = warm_up_protocol("face", labels := list("abcdefgh")[:count], delay_s, [])
    session = CalibrationSession(protocol.trials(labels, Random(0)), 0, print, 0)
    assert session.view()["left_s"] + 2 < 60 and (protocol.rounds > 1 or delay_s > 1)


def test_a_task_is_kept_stopped_while_the_person_practises_or_calibrates(bench):
    controller = bench.controller
    controller.live.on_state(ControlState(0, State.ON), NOW.steady)
    controller.tick(NOW)
    assert bench.calls == []
    bench.ask("here", view="practise", flicker=False)
    controller.tick(NOW)
    assert bench.calls == ["stop"] and "stays stopped" in bench.ask("call", page=2, service="rearm")
    bench.ask("here", view="calibrate", flicker=False)
    assert "no signal" in bench.ask("calibrate", protocol="short", labels=["smile"])
    controller.on_info(SignalInfo(("Cz",), ("eeg",), 100.0))
    controller.on_signal(Signal(NOW.ros, 0, np.zeros((1, 5), np.float32)), NOW)
    assert "choose a profile" in bench.ask("calibrate", protocol="short", labels=["smile"])
    assert (
        bench.ask("profile", name="Zoë") == bench.ask("calibrate", protocol="short", labels=["smile"]) == ""
    )
    controller.tick(NOW)
    assert bench.calls == ["stop", "stop"]


def test_a_stop_reaches_a_task_that_was_still_starting(bench):
    bench.ask("stop")
    for state in (None, State.OFF, State.STOPPED, State.OFF):
        if state is not None:
            bench.controller.live.on_state(ControlState(0, state), NOW.steady)
        bench.controller.tick(NOW)
    assert bench.calls == ["stop"] * 3


def test_a_page_that_leaves_lets_go(bench):
    bench.ask("hold", command="up", stamp=NOW.ros)
    bench.ask("hold", page=2, command="down", stamp=NOW.ros)
    bench.ask("leave", page=2)
    bench.ask("leave")
    assert [event.label for event in bench.manual] == ["up", ""]


def test_only_the_page_that_agreed_reports_onsets(bench):
    for page, agreed in ((1, False), (2, True)):
        bench.ask("here", page, view="drive", flicker=agreed)
        bench.ask("onset", page, target=f"from {page}", stamp=NOW.ros, duration=0, void=False)
    assert [event.label for event in bench.events] == ["from 2"]


def test_the_page_alone_cannot_choose_a_real_robot(tmp_path):
    bench = Bench(tmp_path, lambda task: workbench_node(task, {}))
    bench.ask("profile", name="A")
    assert "calibrate first" in bench.ask("drive", task="move_block", real=True, gestures={})
    (tmp_path / "A" / "model-1.bci").touch()
    assert "must be named at the start" in bench.ask("drive", task="move_block", real=True, gestures={})
    with pytest.raises(BciError, match="takes no model:="):
        workbench_node(without_task({"model": "me.bci"}), {})


VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(), st.lists, max_leaves=3
)
KEYS = st.sampled_from(["name", "run", "labels", "service", "command", "stamp", "recordings", "self", "do"])


@given(
    st.sampled_from([name[3:] for name in vars(ConsoleController) if name.startswith("do_")]),
    st.dictionaries(KEYS, VALUES, max_size=2),
)
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
def test_no_request_breaks_it(bench, action, details):
    bench.controller.handle(1, {"do": action} | details, NOW)
    assert set(bench.calls) <= {"stop"} and all(np.isfinite(event.onset) for event in bench.manual)


def test_the_verdict_names_the_gestures_to_redo(tmp_path):
    model = train([gestures(labels=("bite", "wink", "twin"), like={"twin": "wink"}, rounds=6)], "face")
    save_model(model, tmp_path / "model.bci")
    verdict = verdict_of(tmp_path / "model.bci")
    advice = {gesture["label"]: gesture["advice"] for gesture in verdict["gestures"]}
    assert advice == {"bite": "", "wink": "Confused with twin", "twin": "Confused with wink"}
    assert (verdict["good"], verdict["headline"]) == (False, "Not good enough to drive yet")
