import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bci_bringup.tasks.console import console_node, workbench_node
from bci_bringup.tasks.task import without_task
from bci_console.calibrate.verdict import verdict_of
from bci_console.controller import ConsoleController, Outlets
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
