"""Both tasks without ROS, faster than real time, with a perfect decoder and the real wire protocol."""

from contextlib import closing

import pytest

from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.task import load_task
from bci_core.messages import REST, Intent
from bci_core.moment import Moment
from bci_intent_fsm.machine import StateMachine
from bci_intent_fsm.settings import StateMachineSettings
from robot_bridges.drivers.uno_hand import POLL_S, UnoHand
from robot_bridges.hand.bridge import HandBridge
from robot_sim.devices.serial_port import SerialPort
from robot_sim.hand.world import HandWorld
from robot_sim.operator import Operator
from robot_sim.referee import Referee
from robot_sim.settings import OperatorSettings, RefereeSettings
from robot_sim.signals.face import SyntheticFace


@pytest.fixture
def attempt(tmp_path):
    def run(name, mistakes=None, changes=None, seed=0):
        """`mistakes` gives, for the number of a gesture, the command that it is taken for."""
        task, time = load_task(name, changes or {}), 0.0
        robot, parameters = plan_robot(task, tmp_path, use_sim_time=False), task.file.parameters
        gestures, face, wishes = task.file.default_gestures, SyntheticFace(), []
        world = HandWorld(robot.simulator.settings, time)
        machine = StateMachine(StateMachineSettings(gestures=gestures, **parameters["state_machine"]))
        referee = Referee(RefereeSettings(task=name, **parameters["referee"]), time)

        def announce(wish):
            referee.on_wish(wish)
            wishes.extend([wish.label] if wish.label != REST else [])

        operator = Operator(
            OperatorSettings(task=name, stream="", gestures=gestures, seed=seed), face, announce
        )
        path = tmp_path / "serial"
        with closing(SerialPort(path)) as port, closing(UnoHand(str(path), 9600)) as hand:
            bridge = HandBridge(robot.bridge.settings, hand, print)
            hand.poll(time)
            port.write(world.board.answer())
            while (result := referee.result(time)) is None:
                time += POLL_S
                now, label = Moment(time, time), face.label
                if label != REST and len(wishes) in (mistakes or {}):
                    label = gestures[mistakes[len(wishes)]]
                world.advance(time)
                port.write(world.board.feed(port.read()))
                if command := machine.on_intent(Intent(time, label, accepted=label != REST), now):
                    bridge.on_command(command, now)
                    referee.on_command(command)
                status, scene = machine.status(now), world.scene()
                bridge.on_state(status, now)
                bridge.tick(now)
                assert not bridge.fault
                referee.on_state(status, time)
                referee.on_scene(scene)
                operator.see_state(status, time)
                operator.see_scene(scene, time)
                operator.tick(time)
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
