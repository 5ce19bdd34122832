"""Profiles, models, the warm-up and practice in real Chromium. Training is real, and the cues run fast."""

import json
import shutil
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import expect

from bci_acquisition.bags.recordings import write_bag
from bci_acquisition.files import read_recording
from bci_acquisition.files.options import ReadOptions
from bci_console.people.profiles import Profile
from bci_core.messages import Intent
from bci_decoding.evaluation.held_out import evaluate_model
from bci_decoding.model import load_model, save_model
from bci_decoding.training.trainer import train
from robot_sim.signals.fright import Frightened
from robot_sim.signals.recorded import RecordedTrials
from support.console import button, shoot
from support.fear import Calm, frights
from support.page_rig import PageRig
from support.signals import GESTURES, gestures

TESTS = Path(__file__).parents[1]
PROTOCOL = {
    "version": 1,
    "summary": "Three",
    "decoder": "fci",
    "cues": {label: {"word": label.title()} for label in GESTURES},
    "rounds": 5,
    "trial": [{"show": "cue", "seconds": 1.5}, {"show": "rest", "seconds": 1.5}],
}


@pytest.fixture
def rig(tmp_path):
    (tmp_path / "three.yaml").write_text(json.dumps(PROTOCOL))
    shutil.copytree(TESTS / "samples/profile-1", tmp_path / "profiles")
    with closing(PageRig(tmp_path, tmp_path / "three.yaml")) as rig:
        rig.person = RecordedTrials([gestures(rounds=15, channels=4)])
        rig.ask("connect", stream="", unit="")
        yield rig


def step(page, name):
    page.get_by_role("link", name=name).click()


def name(page, text, action):
    page.get_by_label("Name", exact=True).fill(text)
    button(page, action).click()


def test_each_tab_keeps_to_its_person(rig, page):
    page.goto(rig.url)
    name(page, "ada", "New profile")
    expect(page.locator("#notice")).to_contain_text("There is a profile Ada already")
    page.get_by_label("Profile").select_option("Ada")
    expect(page.locator("#greeting")).to_contain_text("Welcome back, Ada")
    shoot(page, "greeting")
    step(page, "Review")
    expect(page.locator("#review-result")).to_contain_text("Teleop, on synthetic signals")
    shoot(page, "review")
    step(page, "Calibrate")
    expect(page.locator("#person")).to_have_text("For Ada")

    other = page.context.new_page()
    other.goto(rig.url)
    name(other, "सीता", "New profile")
    expect(page.locator("#other")).to_contain_text("for Ada, but another has turned the console to सीता")
    shoot(page, "other-person")
    page.evaluate("document.getElementById('calibrate').click()")  # as a click that crossed the news would
    expect(page.locator("#notice")).to_contain_text("Nothing was done: the console is now for सीता")
    button(page, "■ STOP space bar").click()
    name(other, "Zoë O’Neil", "Rename")
    expect(other.locator("#person")).to_have_text("For Zoë O’Neil")
    step(other, "Review")
    expect(other.locator("#view-review")).to_contain_text("No run yet")
    expect(other.locator("#review-result")).to_be_empty()
    page.reload()
    button(page, "Go back to Ada").click()
    expect(page.locator("#models")).to_contain_text("left smirk (3)")
    expect(other.locator("main")).to_be_hidden()
    assert "stop" in rig.calls and [len(list(own.iterdir())) for own in sorted(rig.home.iterdir())] == [3, 0]


def test_a_model_is_chosen_and_never_displaced(rig, page):
    def record(*labels):
        for label in GESTURES:
            page.locator(f"#cues [value={label}]").set_checked(label in labels)

    rig.ask("profile", name="Bo")
    page.goto(f"{rig.url}#calibrate")
    record("bite")
    button(page, "Start").click()
    button(page, "End").click()
    person, rig.person = rig.person, None  # as while the source restarts after practice
    page.reload()
    expect(page.locator("#cues [value=smile]")).not_to_be_checked()
    button(page, "Start").dblclick()
    expect(page.locator("#cue-word")).to_have_text("Waiting for the signal")
    rig.hold_at, rig.person, rig.speed = 2, person, 10
    expect(page.locator("#sitting-count")).to_contain_text("2 of 5")
    with rig as controller:
        controller.on_quality({"channel C1": "good"})
        controller.on_quality({"channel C1": "flat"})
    expect(page.locator("#cue-word")).to_have_text("No signal from C1")
    expect(page.locator("#sitting-fixes")).to_contain_text("C1: No signal. Check the lead")
    shoot(page, "electrode")
    rig.ask("profile", name="Bo")
    rig.ask("profile", name="Ada")
    expect(page.locator("#notice")).to_contain_text("Bo is calibrating")
    rig.hold_at = 4
    button(page, "Redo the last trial").dblclick()
    expect(page.locator("#sitting-count")).to_contain_text("4 of 5")
    shutil.copy(TESTS / "bci_decoding/models/fci-1.bci", rig.home / "Bo/model-2999.bci")  # it knows bite
    rig.ask("end_calibration")
    (bag,) = (rig.home / "Bo").glob("calibration-*")
    assert [event.label for event in read_recording(bag).events].count("BAD_redone") == 1

    rig.hold_at, rig.speed = None, 30
    record("frown", "smile")
    expect(page.get_by_label("Add to the gestures of the model in use (bite)")).to_be_checked()
    button(page, "Start").click()
    expect(page.locator("#verdict")).to_contain_text("Not in use")
    old, new = (page.locator("#models tr[data-name]").nth(number) for number in (0, 1))
    expect(new).to_contain_text("frown (5)")
    expect(new).to_contain_text("bite (4)")
    expect(old).to_contain_text("In use")
    expect(page.locator("#recordings label").last).to_contain_text("bite (4), 6 s of rest")
    shoot(page, "models", full=True)
    button(page, "Use this model").click()
    expect(new).to_contain_text("In use")
    button(old, "Use").click()
    expect(old).to_contain_text("In use")
    assert Profile(rig.home, "Bo").model.name == "model-2999.bci"
    button(page, "Drop smile").click()
    assert rig.started("train", "--decoder=fci", "--rename=smile=")[0][-1] == str(bag)


def test_practice_counts_misses_and_offers_a_warm_up(rig, page):
    def hurry_until(shown):
        """A second at a time, or the page would take its link for dead."""
        while not shown.is_visible():
            page.clock.run_for(900)
            page.wait_for_timeout(60)

    rig.ask("profile", name="Ada")
    rig.intent = Intent(0, "rest")
    page.clock.install()
    page.goto(f"{rig.url}#practise")
    button(page, "Start practising").click()
    hurry_until(cue := page.locator("#practice-cue[data-show=cue]"))
    asked = cue.get_attribute("data-label")
    with rig as controller:
        controller.live.on_intent(Intent(0, asked, accepted=True), time.monotonic())
    expect(page.locator("#practice-table")).to_contain_text("1 of 1")
    hurry_until(button(page, "Warm up now"))
    expect(page.locator("#practice-table td", has_text="0 of 1, 1 missed")).to_have_count(3)
    shoot(page, "practise")
    rig.ask("profile", name="Bo")
    button(page, "Go on as Bo").click()
    rig.ask("profile", name="Ada")
    button(page, "Go on as Ada").click()
    button(page, "Start practising").click()
    expect(page.locator("#practice-table td:nth-child(3)")).to_have_text(["–"] * 5)
    assert page.evaluate(FOUR_ATTEMPTS) == [{"right": 1, "wrong": 1, "missed": 2}, 1, "paused", True]


FOUR_ATTEMPTS = """async () => {
    const attempts = new (await import("/attempts.js")).Attempts(["a"], 4000);
    let time = 0;
    const wait = (ms, possible = true) => attempts.tick((time += ms), possible);
    wait(0), attempts.hear("a", time);
    for (const label of ["a", "", "b", ""]) {
        wait(2000), wait(9000, false), wait(2000);
        if (label) attempts.hear(label, time);
        else wait(4000);
    }
    return [attempts.tally.get("a"), attempts.unasked, attempts.phase, attempts.struggling];
}"""


def test_a_warm_up_brings_back_a_recorded_person_a_month_later(rig, page, data):
    def read(pattern, level=1.0):
        three = ReadOptions(
            rename=tuple(f"{label}=" for label in ("radial", "ulnar", "pronation", "supination"))
        )
        recording = read_recording(next((data / "limb-month/p1").glob(pattern)), three)
        return replace(recording, microvolts=level * recording.microvolts)

    (rig.home / "Cy").mkdir()
    save_model(old := train([read("day01*")], "emg"), rig.home / "Cy/model-1.bci")
    rig.ask("profile", name="Cy")
    # On days 25 and 28 the band is turned inward.
    rig.person, rig.speed = RecordedTrials([read("day25*test*", 0.3), read("day25*warmup*", 0.3)]), 30
    page.goto(rig.url)
    button(page, "Warm up").click()
    expect(page.locator("#verdict")).to_contain_text("Fitted to today")
    expect(page.locator("#verdict")).to_contain_text("This model is in use")
    expect(page.locator("#greeting")).to_be_hidden()
    shoot(page, "warm-up")
    (bag,) = (rig.home / "Cy").glob("warmup-*")
    assert (warm_up := read_recording(bag)).samples / warm_up.info.rate < 60
    later = [read("day28*test*", 0.3)]
    cold, warm = (
        evaluate_model(own, later, 0.25).summary() for own in (old, load_model(rig.controller.records.model))
    )
    assert warm.right >= max(cold.right, 0.85) and warm.wrong == warm.false_commands == 0


def test_frights_train_a_monitor_that_guards_the_next_task(rig, page):
    rig.person, rig.speed = Frightened(Calm(1), 1), 150
    rig.person.begin = lambda label: label == "fear" and rig.person.frighten()
    write_bag(frights(0, 1, 20), rig.home / "Ada" / "run-2026-01-01-120000-frights")
    page.goto(rig.url)
    page.get_by_label("Profile").select_option("Ada")
    step(page, "Calibrate")
    expect(button(page, "Train on 1 fright")).to_be_disabled()
    page.get_by_label("Protocol").select_option("li2020_fear")
    expect(page.locator("#protocol-length")).to_contain_text("It startles")
    page.locator("#calibrate").click()
    for done in (1, 2, 3):
        expect(page.locator("#sitting-count")).to_contain_text(f"{done} of 4")
        button(page, "Go on").click()
    expect(page.locator("#monitor")).to_contain_text("It noticed 4 of 4", timeout=60_000)
    button(page, "Train on 5 frights").click()
    expect(page.locator("#monitor")).to_contain_text("of 5", timeout=60_000)
    shoot(page, "fear-monitor")
    step(page, "Drive")
    page.get_by_label("Task", exact=True).select_option("fear_stop")
    page.locator("#drive").click()
    (unguarded,) = rig.started("run", "fear_stop")
    assert "fear:=none" in unguarded and any(word.endswith("-frights") for word in unguarded)
    page.locator("#cancel-task").click()
    page.get_by_label("Task", exact=True).select_option("move_block")
    page.get_by_label("Stop when I take fright").check()
    page.locator("#drive").click()
    profile = Profile(rig.home, "Ada")
    assert {f"fear:={profile.kept('fear')[0]}", f"model:={profile.model}"} <= set(
        rig.started("run", "move_block")[0]
    )
    assert len(profile.kept("model")) == 1
