import os
import shutil
import time

import pytest

from bci_console.settings import SpeechSettings
from bci_console.speech.narrator import Narrator
from bci_console.speech.voice import Voice
from bci_core.choices import Choices
from bci_core.messages import RELEASE, Command, ControlState, State
from bci_core.nodes import topics


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_every_recognised_step_is_spoken_once():
    said = []
    narrator = Narrator({"z": "up or down"}, said.append)
    script = [
        (State.OFF, ""),
        (State.ON, ""),
        (State.ON, "z"),
        Command(0, "up", 0, 1),
        Command(0, "up", 0, 2, repeat=True),
        Command(0, RELEASE, 0, 3),
        *[(State.ON, "z")] * 100,
        (State.ON, ""),
        (State.ON, ""),
        (State.ON, "gripper"),
        (State.ON, ""),
        Command(0, "open", 0, 4),
        (State.ON, ""),
        (State.STOPPED, ""),
    ]
    for step, item in enumerate(script):
        if isinstance(item, Command):
            narrator.on_command(item, step / 20)
        else:
            narrator.on_state(ControlState(0, item[0], selection=item[1]), step / 20)
    assert said == ["on", "up or down", "up", "cancelled", "gripper", "open", "stopped"]


def test_the_wake_pattern_the_highlight_and_a_question_are_spoken_briefly():
    def lit(name, **more):
        return Choices(options=("up / down", "left", "open"), highlighted=name, **more)

    said = []
    narrator = Narrator({"open": "let go"}, said.append)
    script = {
        0: ControlState(0, State.OFF),
        1: Choices(prompt="To switch on: smile 3 times", wake_needed=3),
        2: Choices(prompt="To switch on: smile 3 times", wake_needed=3, wake_done=1),
        3: ControlState(0, State.ON, selection="up / down"),
        3.01: lit("up / down"),
        4: ControlState(0, State.ON, selection="left"),
        4.01: lit("left"),
        5: Command(0, "left/4", 0, 1),
        5.01: lit("left", dwell_s=3),
        6: lit("no", prompt="Really open?"),
        7: lit("left"),
        7.01: Command(0, "open", 0, 2),
    }
    for now, item in script.items():
        hear = {Command: narrator.on_command, Choices: narrator.on_choices}.get(type(item), narrator.on_state)
        hear(item, now)
    assert said == ["1", "on", "on, up or down", "left", "left", "Really open? no", "left", "let go, left"]


def test_a_dropped_motion_is_spoken_once():
    said = []
    narrator = Narrator({}, said.append)
    for reason in ("switched on", *["halted, since arm fell silent"] * 3, "switched on"):
        narrator.on_state(ControlState(0, State.ON, reason), 0)
    assert said == ["halted"]


def test_a_speaker_that_hangs_holds_nothing_up_and_text_stays_text(tmp_path, monkeypatch):
    speaker, heard = tmp_path / "espeak-ng", tmp_path / "heard"
    speaker.write_text(f'#!/bin/sh\nprintf "%s\\n" "$5 $6" >> {heard}\nexec {shutil.which("sleep")} 600\n')
    speaker.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    voice = Voice(SpeechSettings(), pytest.fail)
    for phrase in ("-w $(x); y", "second"):
        voice.say(phrase)
        until(lambda phrase=phrase: heard.exists() and heard.read_text().endswith(f"-- {phrase}\n"))
    voice.close()


def test_without_espeak_it_says_so_once(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    warnings = []
    voice = Voice(SpeechSettings(), warnings.append)
    voice.say("up")
    voice.say("down")
    voice.close()
    assert len(warnings) == 1 and "not installed" in warnings[0]


@pytest.mark.skipif(not shutil.which("espeak-ng") and not os.environ.get("CI"), reason="needs espeak-ng")
def test_the_real_espeak_without_a_sound_card_is_noticed(tmp_path, monkeypatch):
    (tmp_path / "alsa.conf").write_text("")
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(tmp_path / "alsa.conf"))
    monkeypatch.setenv("PULSE_SERVER", f"unix:{tmp_path}/none")
    warnings = []
    voice = Voice(SpeechSettings(), warnings.append)
    voice.say("up")
    until(lambda: voice.check() or warnings)
    voice.close()
    assert "cannot play sound" in warnings[0]


def test_the_node_publishes_what_it_says(graph, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    spoken = graph.collect(topics.SPOKEN)
    node = graph.start("bci_console.nodes.speech", phrases={"refused": "no"})
    refuse = graph.sender(topics.REFUSAL)
    graph.until(lambda: refuse("open was refused") or graph.wait(0.2) or spoken)
    assert spoken[0] == "no"
    assert node.log.read_text().count("no spoken feedback") == 1
