"""The step Drive in real Chromium, on what a real state machine would have the page show."""

import json
import shutil
import time
from contextlib import closing
from dataclasses import asdict, replace
from pathlib import Path

import pytest
from playwright.sync_api import expect

from bci_console.drive.task_view import TaskView
from bci_core.choices import Choices
from bci_core.messages import Command, ControlState, State, TaskProgress
from bci_core.stimulus import Flicker, Stimulus
from support.console import button, shoot
from support.page_rig import PageRig

ON = ControlState(0, State.ON, "switched on by smile", ready=True)
MOVES = ("up", "down", "right", "left", "forward", "backward", "open")
SCANNING = Choices(
    scheme="scanning",
    options=(*MOVES, "undo", "switch off"),
    highlighted="left",
    gestures=("smile",),
    gives=("left",),
    effects=("left 7.5 mm",),
    dwell_s=30.0,
)
OUTSIDE = """(ids) => ids.filter((id) => {
    const element = document.getElementById(id), box = element.getBoundingClientRect();
    return !box.height || box.bottom > innerHeight || box.right > innerWidth
        || element.scrollHeight > element.clientHeight + 1;
})"""
HEAR_TONES = """
    window.tones = [];
    const { start } = OscillatorNode.prototype;
    OscillatorNode.prototype.start = function () { tones.push(this.frequency.value), start.call(this) };
    speechSynthesis.getVoices = () => [];
"""
BLOCK = {
    "name": "block",
    "frame": "",
    "xyz": [0, 0, 0],
    "turn": [1, 0, 0, 0],
    "size": [0.1] * 3,
    "rgba": [1] * 4,
}


def task(**machine):
    return TaskView({"state_machine": machine, "arm_bridge": {}, "arm_simulator": {}}).view


@pytest.fixture
def rig(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "samples/profile-1", tmp_path / "profiles")
    with closing(PageRig(tmp_path)) as rig:
        rig.ask("connect", stream="", unit="")
        rig.ask("profile", name="Ada")
        rig.sections["shapes"] = [BLOCK]
        rig.sections["task"] = task(
            scheme="scanning",
            gestures={"switch": "smile", "choose": "smile"},
            commands=MOVES[:2],
            buttons=MOVES,
        )
        yield rig


def show(rig, choices):
    with rig as controller:
        controller.live.on_choices(replace(choices, stamp=time.time()), time.monotonic())


def test_a_task_starts_with_the_chosen_scheme_and_its_result_is_its_own(rig, page):
    page.goto(f"{rig.url}#drive")
    page.get_by_label("Task", exact=True).select_option("pour_water")
    page.get_by_label("Scheme").select_option("menu")
    for label in ("raise brow", "open mouth"):
        page.get_by_role("checkbox", name=label).check()
    page.get_by_text("Which gesture does what").click()
    page.locator("#task-gestures [name=next]").select_option("raise_brow")
    page.reload()
    expect(page.locator("#task-gestures [name=next]")).to_have_value("raise_brow")
    shoot(page, "start")
    button(page, "Start").dblclick()
    (words,) = rig.started("run", "pour_water")
    assert {"scheme:=menu", "use:=open_mouth,raise_brow", "gestures.next:=raise_brow"} <= set(words)
    rig.status = ON
    with rig as controller:
        controller.live.on_command(Command(0, "left/4", 1, 1), 0)
        controller.live.on_progress(TaskProgress("Pour into the beaker", "40 of 100 ml", 0.4))
    expect(page.locator("#progress")).to_have_text("Pour into the beaker 40 of 100 ml")
    expect(page.locator("#last-command")).to_have_text("Last commands: left")
    button(page, "End the task").click()
    rig.status = None
    expect(page.locator("#result")).to_contain_text(
        "The run endedPour water, on live signals. Nothing judged"
    )
    with rig as controller:
        controller.live.on_result(json.dumps({"success": False, "failure": "it spilt", "spilt_ml": 12.5}))
    expect(page.locator("#result")).to_contain_text("Failed: it spilt")

    page.get_by_label("Task", exact=True).select_option("weld")
    button(page, "Start").click()
    assert "arm_bridge.timeout_s:=2" not in rig.started("run", "weld")[0]
    expect(page.locator("#result")).to_be_hidden()
    expect(page.locator("#last-command")).to_be_empty()
    button(page, "Cancel").click()
    page.get_by_label("Task", exact=True).select_option("move_block")
    button(page, "Start").click()
    assert "arm_bridge.timeout_s:=2" in rig.started("run", "move_block")[0]


def test_the_choice_the_robot_and_the_result_are_in_sight(rig, page):
    rig.ask("drive", task="move_block", real=False, gestures={})
    page.add_init_script(HEAR_TONES)
    page.goto(f"{rig.url}#drive")
    rig.started("run", "move_block")
    rig.status = replace(ON, state=State.OFF)
    show(rig, Choices(prompt="To switch on: smile 3 times", wake_done=2, wake_needed=3))
    expect(page.locator("#choices")).to_contain_text("To switch on: smile 3 times ● ● ○ 2 of 3")
    page.locator("#prompt").click()  # a browser makes no sound before the person has acted
    rig.status = ON
    for highlighted in ("up", "left"):
        show(rig, replace(SCANNING, highlighted=highlighted))
        expect(page.locator("#options [aria-current]")).to_have_text(highlighted)
    expect(page.locator("#highlighted")).to_have_text("left 7.5 mm")
    expect(page.locator("#gesture-table")).to_contain_text("smileleft 7.5 mm")
    assert page.evaluate("dwell.getAnimations()[0].effect.getTiming().duration") == 30_000
    assert page.evaluate("tones.at(-1)") == pytest.approx(330 * 2 ** (3 / 6))
    with rig as controller:
        controller.live.on_refusal("up/2 was refused: the tool is at the edge of the workspace")
        controller.live.on_command(Command(0, "up/2", 1, 1), 0)
    expect(page.locator("#refusal")).to_have_text(
        "⚠ Up was refused: the tool is at the edge of the workspace"
    )
    expect(page.locator("#scene")).to_be_visible()
    assert page.evaluate(OUTSIDE, ["stop", "state", "choices", "scene", "by-hand"]) == []
    shoot(page, "scanning")
    show(
        rig,
        replace(SCANNING, options=("no", "open"), highlighted="no", prompt="Really open?", confirming="open"),
    )
    expect(page.locator("#prompt.question")).to_have_text("Really open?")

    page.set_viewport_size({"width": 360, "height": 740})
    for step in ("Check", "Calibrate", "Practise", "Review", "Drive"):
        page.get_by_role("link", name=step).click()
        expect(page.locator(f"#view-{step.lower()}")).to_be_visible()
        shoot(page, f"phone-{step}", full=True)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, step
    assert page.evaluate(OUTSIDE, ["stop", "state", "choices"]) == []

    page.set_viewport_size({"width": 1366, "height": 768})
    places = ("switch", "confirm", "block_1", "block_2", "block_3", "block_4")
    targets = tuple(Flicker(place, place, "", place, 10.0) for place in places)
    rig.sections["stimulus"] = asdict(Stimulus("Look at a part", targets=targets)) | {"ours": False}
    expect(page.locator("#stage .lamp")).to_have_count(6)
    assert page.evaluate(OUTSIDE, ["stop", "state", "stage", "scene"]) == []
    rig.sections["stimulus"] = asdict(Stimulus("No bead is on offer", targets=targets[:1])) | {"ours": False}
    with rig as controller:
        controller.live.on_activity(TaskProgress("Welding bead_2", share=0.5))
    expect(page.locator("#display-prompt")).to_have_text("Welding bead 2")

    with rig as controller:
        controller.live.on_result(json.dumps({"success": True, "commands": 27, "error_mm": 1.5}))
    rig.close()
    expect(page.locator("#state-name")).to_have_text("■ ENDED")
    expect(page.locator("#result")).to_contain_text("✓ SucceededMove block")
    expect(page.locator("#result dl")).to_have_text("commands27 error1.5 mm")
    expect(page.locator("#offline")).to_be_hidden()


def test_by_hand_offers_every_command_and_a_key_lets_go_of_its_own_alone(rig, page):
    rig.status = replace(ON, by_hand=True)
    page.goto(f"{rig.url}#drive")
    expect(page.locator("#hold-buttons button:enabled")).to_have_count(7)
    pressed = page.locator("#hold-buttons [aria-pressed=true]")
    page.evaluate(
        "performance.now = ((now) => () => now() - 60_000)(performance.now.bind(performance))"
    )  # no press is late
    page.keyboard.down("1")
    page.keyboard.down("2")
    page.keyboard.up("1")
    page.keyboard.press("Shift")
    expect(pressed).to_have_attribute("value", "down")
    page.keyboard.up("2")
    expect(pressed).to_have_count(0)
