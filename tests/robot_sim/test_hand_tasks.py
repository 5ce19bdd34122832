"""Both tasks without ROS, faster than real time, with a perfect decoder and the real wire protocol."""

from contextlib import ExitStack
from functools import partial

import pytest

from bci_bringup.tasks.task import load_task
from bci_core.messages import REST
from support import offline


@pytest.fixture
def attempt(tmp_path):
    def run(name, mistakes=None, changes=None):
        """`mistakes` gives, for the number of a gesture, the command that it is taken for."""
        gestures, wishes = load_task(name, {}).file.default_gestures, []

        def mistake(label):
            return (
                gestures[mistakes[len(wishes)]]
                if label != REST and len(wishes) in (mistakes or {})
                else label
            )

        with ExitStack() as stack:
            plant = partial(offline.HandPlant, stack=stack)
            result = offline.attempt(name, tmp_path, plant, offline.perfect(mistake), changes, wishes=wishes)
        return result | {"wishes": wishes}

    return run


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"hand_simulator.speed_factor": 0.95},
        {"hand_simulator.speed_factor": 1.05},
        {"hand_simulator.cup.diameter_mm": 80, "hand_simulator.cup.water_ml": 300},
    ],
    ids=["as set", "slow motors", "fast motors", "another cup"],
)
def test_the_operator_pours_200_ml(attempt, changes):
    result = attempt("pour_water", changes=changes)
    assert result["success"] and result["poured_ml"] == pytest.approx(200, abs=10)
    assert (result["spilled_ml"], result["wrong_commands"], result["missed_gestures"]) == (0, 0, 0)
    water_ml = changes.get("hand_simulator.cup.water_ml", 250)
    assert result["poured_ml"] + result["left_ml"] == pytest.approx(water_ml, abs=0.11)


def test_a_wrong_open_while_pouring_is_refused(attempt):
    result = attempt("pour_water", mistakes={7: "open"})
    assert result["success"] and result["wrong_commands"] > 0


def test_without_that_guard_it_drops_the_cup(attempt):
    result = attempt("pour_water", {7: "open"}, {"hand_bridge.open_within_deg": 180})
    assert (result["failure"], result["left_ml"]) == ("the cup was dropped", 0)
    assert result["poured_ml"] + result["spilled_ml"] == pytest.approx(250, abs=0.11)


def test_one_step_too_many_pours_too_much(attempt):
    first_step_back = attempt("pour_water")["wishes"].index("extorsion") + 1
    result = attempt("pour_water", mistakes={first_step_back: "intorsion"})
    assert result["poured_ml"] > 210 and result["failure"].endswith("were poured, not 200 ± 10")


def test_water_that_misses_the_beaker_is_not_poured(attempt):
    result = attempt("pour_water", changes={"hand_simulator.cup.gap_mm": 100, "referee.time_limit_s": 30})
    assert not result["success"] and result["poured_ml"] == 0 and result["spilled_ml"] > 200


def test_the_operator_drinks_in_the_papers_order(attempt):
    result = attempt("hand_drink")
    assert result["wishes"] == ["switch", "open", "close", "right", "left", "open", "close", "switch"]
    assert (result["success"], result["movements"], result["commands"]) == (True, 6, 8)
    assert result["drunk_ml"] > 5 and (result["spilled_ml"], result["wrong_commands"]) == (0, 0)


@pytest.mark.parametrize(
    ("mistakes", "failure"),
    [
        ({2: "left"}, ""),
        ({4: "open"}, ""),
        ({5: "right"}, ""),
        ({4: "left"}, "ml were spilled"),
        ({5: "open"}, ""),
    ],
)
def test_some_mistakes_in_drinking_can_be_made_good(attempt, mistakes, failure):
    result = attempt("hand_drink", mistakes)
    assert result["wrong_commands"] == 1
    assert result["success"] == (not failure) and result["failure"].endswith(failure)
