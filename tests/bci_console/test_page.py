"""The whole path in real Chromium, over real ROS 2 and LSL, with a synthetic person."""

import re
import signal
from contextlib import closing

import pytest
from playwright.sync_api import expect

from bci_acquisition.files import read_recording
from bci_core.nodes import topics
from robot_bridges.nodes.joint_topics import joint_states
from robot_sim.signals.face import SyntheticFace
from support.command import patient
from support.console import Headset, shoot, start_console

STREAM = "<img src=x onerror=alert(1)> & cap"
PROTOCOL = """
version: 1
summary: <b>Two</b> gestures
decoder: face
cues:
  raise_brow: {word: Raise your eyebrows, picture: raise_brow}
  open_mouth: {word: Open your mouth, picture: open_mouth}
rounds: 4
trial:
  - {show: cue, seconds: 1.2}
  - {show: rest, seconds: 1.3}
"""


def press(page, name):
    """By keyboard."""
    control = page.get_by_role("button", name=name, exact=True).or_(page.get_by_role("link", name=name))
    expect(control).to_be_enabled()
    control.press("Enter")


def gesture(page, headset, label, answered):
    page.wait_for_timeout(900)
    headset.make(label)
    answered()
    headset.make("rest")


def check(page):
    page.get_by_label("Name", exact=True).fill("Test person")
    page.keyboard.press("Enter")
    expect(page.locator("#profile-now")).to_contain_text("Using Test person")
    page.get_by_label("LSL stream").select_option(STREAM)
    press(page, "Connect")
    expect(page.locator("#source-now")).to_contain_text(f"{STREAM}: 30 channels at 1000 Hz")
    expect(page.locator("#quality-summary")).to_contain_text("1 of 30 electrodes to fix")
    expect(page.locator("#fixes")).to_contain_text("O2: No signal")
    expect(page.locator("#head g")).to_have_count(30)
    shoot(page, "check")


def calibrate(page, headset):
    page.expose_function("cued", headset.make)
    page.evaluate("new MutationObserver(() => cued(cue.dataset.label)).observe(cue, {attributes: true})")
    press(page, "2 Calibrate")
    expect(page.get_by_label("Protocol")).to_contain_text("<b>Two</b> gestures")
    press(page, "Start")
    expect(page.locator("#sitting-count")).to_contain_text(re.compile("[1-7] of 8"))
    shoot(page, "calibrate")
    expect(page.locator("#verdict")).to_contain_text("Good enough", timeout=120_000)
    shoot(page, "verdict")


def practise(page, headset):
    press(page, "3 Practise")
    press(page, "Start practising")
    headset.make(page.locator("#practice-cue[data-show=cue]").get_attribute("data-label"))
    expect(page.locator("#practice-outcome")).to_contain_text("✓")
    headset.make("rest")
    shoot(page, "practise")


class Arm:
    def __init__(self, graph):
        self.graph, self._joints = graph, graph.collect(joint_states("joint_states"))

    def moving(self):
        return bool(self._joints) and max(map(abs, self._joints[-1].velocities.values())) > 0.002

    def starts(self):
        self.graph.until(self.moving, "the arm to move")

    def stops(self):
        self.graph.until(lambda: not self.moving(), "the arm to stop", timeout=8)
        self.graph.wait(0.5)
        assert not self.moving()


def label_that(page, does):
    row = page.locator("#gesture-table tr", has=page.locator(".effect", has_text=does))
    return row.locator("td").nth(1).inner_text().replace(" ", "_")


def drive(page, headset, arm):
    state = page.locator("#state")
    press(page, "4 Drive")
    press(page, "Start")
    expect(page.locator("#prompt")).to_contain_text("To switch on")
    switch = label_that(page, "switch on")
    for count in ("1 of 3", "2 of 3"):
        gesture(
            page, headset, switch, lambda count=count: expect(page.locator("#wake")).to_contain_text(count)
        )
    gesture(page, headset, switch, lambda: expect(state).to_contain_text("▶ ON"))
    expect(page.locator("#options [aria-current]")).to_have_text("up")
    expect(page.locator("#progress")).to_contain_text("Lift the block")
    gesture(page, headset, label_that(page, "up"), arm.starts)
    page.get_by_role("button", name="STOP").click()
    expect(state).to_contain_text("STOPPEDStop was requested")
    arm.stops()
    shoot(page, "stopped")
    page.get_by_role("button", name="Re-arm").press("Space")
    page.wait_for_timeout(500)
    expect(state).to_contain_text("STOPPED", timeout=1)


def by_hand(page, arm):
    state = page.locator("#state")
    press(page, "Re-arm")
    press(page, "Switch on by hand")
    expect(state).to_contain_text("Switched on by hand")
    expect(page.locator("#hold-buttons button")).to_have_count(7)
    key = page.locator("#hold-buttons [value=up] kbd").inner_text()
    for let_go in (lambda: page.keyboard.up(key), lambda: page.evaluate("dispatchEvent(new Event('blur'))")):
        page.keyboard.down(key)
        arm.starts()
        let_go()
        arm.stops()
    page.keyboard.up(key)
    page.keyboard.down(key)
    arm.starts()
    page.reload()
    arm.stops()
    expect(state).to_contain_text("▶ ON")
    page.keyboard.press("Space")
    expect(state).to_contain_text("STOPPED")


@pytest.mark.timeout(420)
def test_from_cap_on_head_to_the_stop_button(graph, page, tmp_path):
    (tmp_path / "two.yaml").write_text(PROTOCOL)
    person, events = SyntheticFace(3), graph.collect(topics.EVENT)
    read, dead = person.read, person.info.names.index("O2")
    person.read = lambda samples: read(samples) * [[row != dead] for row in range(30)]
    # Up lasts while it is held, and is slow enough to be caught on its way.
    slow = (
        "arm_bridge.steps.up.z_mm:=1",
        "arm_bridge.steps.up.while_held:=true",
        "arm_bridge.limits.speed:=0.005",
    )
    with closing(Headset(STREAM, person)) as headset:
        words = (f"console.protocols:=[{tmp_path / 'two.yaml'}]", *slow, *patient("move_block")[1:])
        process, address = start_console(graph, "console", *words)
        page.goto(address)
        check(page)
        calibrate(page, headset)
        practise(page, headset)
        arm = Arm(graph)
        drive(page, headset, arm)
        by_hand(page, arm)
        press(page, "End the task")
        expect(page.locator("#result")).to_contain_text("Failed: ended early: the block is still in")
        commands = page.locator("#result dl div", has_text="commands").inner_text().split()[-1]
        press(page, "5 Review")
        expect(page.locator("#timeline")).to_contain_text("up")
        expect(page.locator("#review-result")).to_contain_text("stop was requested")
        expect(page.locator("#review-result")).to_contain_text("Move block, on live signals")
        expect(page.locator("#review-result dl div").nth(1)).to_have_text(f"commands{commands}")
        process.send_signal(signal.SIGINT)
        expect(page.locator("#closed")).to_be_visible()
        assert process.wait(20) == 0
    (bag,) = (tmp_path / "profiles" / "Test person").glob("calibration-*")
    kept = read_recording(bag).events
    assert sorted(e.label for e in kept) == sorted(e.label for e in events)
    assert "Traceback" not in process.log.read_text()
