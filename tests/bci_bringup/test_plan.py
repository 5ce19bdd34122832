from pathlib import Path

import pytest
import rclpy

from bci_bringup.tasks.gestures import assign_gestures
from bci_bringup.tasks.plan import make_plan
from bci_bringup.tasks.task import load_task, task_names
from bci_core.errors import BciError
from bci_core.nodes.parameters import declare

DEFAULTS = {"switch": "brow", "open": "frown", "up": "smile"}
RELIABILITY = {"a": 0.7, "b": 0.99, "c": 0.9, "d": 0.8}


@pytest.fixture
def plan(tmp_path, synthetic_model, flicker_model):
    def make(task="move_block", **assignments):
        model = flicker_model if task in ("weld", "pick_parts") else synthetic_model
        return make_plan(load_task(task, {"model": str(model)} | assignments), tmp_path)

    return make


def settings_of(plan):
    return {node.name: node.settings for node in plan.nodes}


def test_nothing_real_moves_by_default():
    for name in task_names():
        arguments = load_task(name, {}).arguments
        assert (arguments.source, arguments.robot, arguments.replay_moves_robot) == ("sim", "sim", False)


@pytest.mark.parametrize("task", task_names())
def test_parameters_reach_each_node_whole(plan, graph, tmp_path, task):
    for node in plan(
        task, **{"speech.phrases.on": "1e3", "speech.phrases.y": "n", "speech.enabled": "true"}
    ).nodes:
        arguments = ["--ros-args", "--params-file", str(node.write_parameters(tmp_path))]
        reader = rclpy.create_node("reader", cli_args=arguments, context=graph.context)
        assert declare(reader, type(node.settings)) == node.settings
        reader.destroy_node()


@pytest.mark.parametrize("task", ["move_block", "hand_drink", "teleop", "weld"])
def test_two_hosts_share_the_nodes_of_one(plan, task):
    whole = settings_of(plan(task))
    person, robot = (plan(task, host=host, peer="127.0.0.1") for host in ("person", "robot"))
    assert person.environment == robot.environment == {"ROS_STATIC_PEERS": "127.0.0.1"}
    person, robot = settings_of(person), settings_of(robot)
    assert sorted([*person, *robot]) == sorted([*whole, "host_echo"])
    assert {"acquisition", "decoder", "console"} < person.keys()
    assert not any(name.endswith(("_bridge", "_guard", "_machine")) for name in person)
    assert person["host_echo"].run == robot["state_machine"].other_host_run
    assert "the person's host" in robot["state_machine"].interlocks


def test_a_recording_on_one_host_cannot_move_the_real_robot_on_the_other(plan, tmp_path):
    (recording := tmp_path / "recording.fif").touch()
    person = plan(host="person", peer="127.0.0.1", source=str(recording))
    robot = plan(host="robot", peer="127.0.0.1", source="lsl", robot="real", port="none")
    assert settings_of(person)["host_echo"].run != settings_of(robot)["state_machine"].other_host_run


def test_a_real_robot_has_no_simulator_beside_it(plan):
    nodes = settings_of(plan(source="lsl", stream="Cap", robot="aubo", port="/dev/null"))
    assert list(nodes) == ["acquisition", "decoder", "state_machine", "arm_bridge", "console"]
    assert (nodes["acquisition"].stream, nodes["arm_bridge"].gripper.port) == ("Cap", "/dev/null")
    assert nodes["state_machine"].interlocks == ("arm",)


def test_a_simulated_run_never_opens_the_real_port_or_drives_the_real_topic(plan, tmp_path):
    assert settings_of(plan(port="/dev/null"))["arm_bridge"].gripper.port == str(tmp_path / "serial")
    absolute = {"arm_bridge.arm.trajectory_topic": "/arm/joint_trajectory"}
    assert settings_of(plan(**absolute))["arm_bridge"].arm.trajectory_topic == "arm/joint_trajectory"
    output = {"teleop_bridge.output.topic": "/cmd_vel"}
    assert settings_of(plan("teleop", **output))["teleop_bridge"].output.topic == "sim/cmd_vel"
    assert (
        settings_of(plan("teleop", source="lsl", robot="real", **output))["teleop_bridge"].output.topic
        == "/cmd_vel"
    )


def test_the_decoder_measures_strength_only_for_a_bridge_that_drives_by_it(plan):
    proportional = {"teleop_bridge.proportional.enabled": "true"}
    assert not settings_of(plan("teleop"))["decoder"].strength
    assert settings_of(plan("teleop", **proportional))["decoder"].strength
    released = Path(__file__).parents[1] / "bci_decoding/models/face-1.bci"
    spare = dict.fromkeys(("gestures.left", "gestures.right", "gestures.backward"), "none")
    with pytest.raises(BciError, match="does not keep how strong"):
        plan("teleop", model=str(released), **proportional, **spare)


def test_the_ramp_is_short_where_a_command_lasts_only_for_a_brief_event(plan):
    brief = str(Path(__file__).parents[1] / "bci_decoding/models/emg-events-2.bci")
    spare = dict.fromkeys(("gestures.left", "gestures.right", "gestures.backward"), "none")
    plans = (
        plan("teleop"),
        plan("teleop", model=brief, scheme="direct", **spare),
        plan("teleop", model=brief, scheme="scanning"),
    )
    assert [settings_of(one)["teleop_bridge"].ramp_s for one in plans] == [0.3, 0.1, 0.3]


def test_with_few_gestures_the_arcs_can_be_listed(plan):
    listed = {"state_machine.commands": "[forward, forward_left, forward_right, backward]"}
    machine = settings_of(plan("teleop", scheme="menu", **listed))["state_machine"]
    assert "forward_left" in set(machine.scheme_commands) & set(machine.held) & set(machine.buttons)


def test_the_command_line_goes_over_the_config_file_and_that_over_the_task(plan, tmp_path):
    config = tmp_path / "lab.yaml"
    config.write_text(
        "version: 1\narguments: {seed: 4}\ngestures: {up: smile}\nparameters:\n"
        "  arm_bridge: {limits: {speed: 0.05}, steps: {up: {z_mm: 5}, left: {x_mm: -7}}}\n",
        encoding="utf-16",
    )
    changes = {"arm_bridge.steps.up.z_mm": "9", "arm_bridge.workspace.high_m": "[1, 1, 1]"}
    nodes = settings_of(plan(config=str(config), **changes))
    bridge, gestures = nodes["arm_bridge"], nodes["state_machine"].gestures
    assert (bridge.steps["up"].z_mm, bridge.steps["left"].x_mm, bridge.steps["right"].x_mm) == (9, -7, 30)
    assert (bridge.limits.speed, bridge.workspace.high_m) == (0.05, (1, 1, 1))
    assert (nodes["simulated_operator"].seed, gestures["up"], gestures["down"]) == (4, "smile", "open_mouth")


@pytest.mark.parametrize(
    ("assignments", "problem"),
    [
        ({"robto": "aubo"}, 'robto: unknown setting; did you mean "robot"?'),
        ({"robot": "elfin"}, 'has no robot "elfin"'),
        ({"robot": "aubo"}, "simulated operator sees only the simulated robot"),
        ({"robot": "aubo", "source": "lsl"}, "needs its serial port"),
        ({"robot": "aubo", "source": __file__, "port": "x"}, "a recording would move the real robot"),
        (
            {"robot": "real", "source": "brainflow", "acquisition.brainflow.board": "playback_file"},
            "a recording would move the real robot",
        ),
        ({"speed": "0.05"}, "speed is that of a bag's replay"),
        ({"stream": "Cap"}, "needs source:=lsl"),
        ({"decoder": "emg"}, "is a model of face"),
        ({"arm_bridge.arm.trajectory_topic": "my-arm"}, "is no topic name"),
        ({"source": "lls"}, "neither a file nor one of"),
        ({"source": "lsl", "model": ""}, "need a model of the same person"),
        ({"train": "a.fif"}, "not both"),
        ({"train": "a.fif", "model": ""}, "give them as replay"),
        ({"namespace": "my lab"}, "namespace"),
        ({"host": "robot"}, "needs the other machine's address"),
        ({"peer": "127.0.0.1"}, "needs host:=person or host:=robot"),
        ({"host": "left", "peer": "127.0.0.1"}, "host"),
        ({"arm_bridge.limits.speed": "3"}, "limits.speed: must be less than or equal to 0.25"),
        ({"arm_bridge.limits.speed": "nan"}, "limits.speed: must be a finite number"),
        ({"arm_bridge.gripper.port": "/dev/null"}, "follows from the task's arguments"),
        ({"arm_bridge.arm.description": "ur5"}, "neither a URDF or xacro file"),
        ({"arm_brige.limits.speed": "0.1"}, '"arm_brige" is not one of'),
        ({"gestures.upp": "smile"}, '"upp" is not one of'),
        ({"gestures.up": "grin"}, 'the model has no gesture "grin"'),
        ({"gestures.up": "smile", "gestures.down": "smile"}, "is given to both"),
    ],
)
def test_mistakes_are_named(plan, assignments, problem):
    with pytest.raises(BciError) as error:
        plan(**assignments)
    assert problem in str(error.value)


@pytest.mark.parametrize(
    ("text", "problem"),
    [("arguments: {}", "has no version"), ("version: 2", "upgrade"), ("version: 1\nx: 1", "x")],
)
def test_a_config_file_of_unknown_form_is_refused(tmp_path, text, problem):
    (tmp_path / "lab.yaml").write_text(text)
    with pytest.raises(BciError, match=problem):
        load_task("move_block", {"config": str(tmp_path / "lab.yaml")})


def test_replaying_the_training_file_is_refused(plan, data):
    recording = str(data / "face-eeg" / "train_raw.fif")
    with pytest.raises(BciError, match="is also trained on"):
        plan(model="", train=recording, replay=recording)


def test_the_most_reliable_gesture_opens():
    assert assign_gestures(DEFAULTS, {}, RELIABILITY, "d") == {"switch": "d", "open": "b", "up": "c"}


def test_the_users_choice_comes_first():
    assert assign_gestures(DEFAULTS, {"up": "d"}, RELIABILITY, "d") == {"switch": "b", "open": "c", "up": "d"}
    assert assign_gestures(DEFAULTS, {"open": "none"}, RELIABILITY, "a") == {"switch": "a", "up": "b"}


def test_too_few_gestures_are_named():
    with pytest.raises(BciError, match="none is left for up"):
        assign_gestures(DEFAULTS, {}, {"a": 1.0, "b": 1.0}, "a")


def test_one_missing_label_leaves_the_other_gestures_as_they_were():
    reliability = {"brow": 0.5, "smile": 0.9, "other": 0.6}
    assert assign_gestures(DEFAULTS, {}, reliability, "smile") == {
        "switch": "brow",
        "open": "other",
        "up": "smile",
    }


def test_a_step_is_replaced_whole(plan):
    steps = settings_of(plan(**{"arm_bridge.steps.right.y_mm": "10"}))["arm_bridge"].steps
    assert steps["right"].move_mm(100) == (0, 10, 0)


def test_the_flicker_is_the_models_and_needs_a_display(plan):
    machine = settings_of(plan("pick_parts"))["state_machine"]
    assert machine.flicker.hertz == (6, 6.67, 7.5, 8.57)
    assert machine.interlocks == ("simulator", "youbot", "display")


def test_a_real_youbot_has_its_calibrated_cameras(plan, tmp_path):
    plan("pick_parts")
    files = {
        f"part_finder.{name}.calibration": str(tmp_path / f"{name}-calibration.yaml")
        for name in ("front_camera", "rear_camera")
    }
    nodes = plan("pick_parts", source="lsl", robot="youbot", **files, **{"rear_camera.source": "1"}).nodes
    assert [node.name for node in nodes[3:]] == ["youbot_bridge", "part_finder", "rear_camera", "console"]
    assert (nodes[-2].module, nodes[-2].settings.topic) == (
        "bci_vision.nodes.camera",
        "rear_camera/image_raw",
    )


def test_mistakes_in_the_youbots_tasks(plan, synthetic_model):
    for changes, problem in [
        ({"model": str(synthetic_model)}, "needs a self-paced SSVEP model"),
        ({"source": str(synthetic_model)}, "needs a signal that answers its flicker"),
        ({"source": "lsl", "robot": "youbot"}, r"bead_finder\.camera\.calibration is needed"),
        ({"gestures.confirm": "none"}, r"gestures\.confirm must be"),
    ]:
        with pytest.raises(BciError, match=problem):
            plan("weld", **changes)
