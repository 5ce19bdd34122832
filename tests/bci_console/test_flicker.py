"""The page's flicker in real Chromium: on made-up frame times, and as the display of a real task."""

import time
from contextlib import closing

import numpy as np
import pytest
from playwright.sync_api import expect

from bci_console.web.server import Server
from bci_core.messages import ControlState, Interlock, State
from bci_core.nodes import topics
from bci_core.nodes.selection_topics import STIMULUS
from bci_core.stimulus import Flicker, Stimulus
from support.console import start_console

RUN = """async ([times, targets]) => {
    const { Frames } = await import("/frames.js"), reports = [];
    const frames = new Frames(({ id }, time, isVoid) => reports.push([id, time, isVoid]));
    return { lit: times.map((time) => frames.next(time, targets)), reports, rate: frames.rate };
}"""
HIDE_WHILE_LIT = """() => {
    if (document.querySelector("#stage .lamp")?.style.opacity !== "1") return false;
    Object.defineProperty(document, "hidden", { value: true });
    return document.dispatchEvent(new Event("visibilitychange"));
}"""
HERTZ = (6, 6.67, 7.5, 8.57, 13, 17, 21)


@pytest.fixture(scope="module")
def frames(browser):
    with closing(Server("127.0.0.1", 0, lambda _: None, lambda: None)) as server, browser.new_page() as page:
        page.goto(server.url)

        def run(times_s, hertz, duration=0):
            targets = [{"id": str(own), "frequency": own, "duration": duration} for own in hertz]
            # Browsers round the time to 0.1 ms.
            return page.evaluate(RUN, [(1000 * np.asarray(times_s)).round(1).tolist(), targets])

        yield run


@pytest.mark.parametrize("rate", [59.94, 60, 120, 144])
def test_every_frequency_is_right_at_every_refresh_rate(frames, rate):
    found = frames(np.arange(round(22 * rate)) / rate, HERTZ)
    lit = np.array(found["lit"], float)
    first = int(lit.any(axis=1).argmax())
    assert found["rate"] == pytest.approx(rate, rel=2e-4)
    assert found["reports"] == [
        [str(own), pytest.approx(1000 * (first + 1) / rate, abs=0.1), False] for own in HERTZ
    ]
    spectra = np.abs(np.fft.rfft(lit[first:] - 0.5, 2**18, axis=0))
    assert spectra.argmax(axis=0) * rate / 2**18 == pytest.approx(HERTZ, abs=0.005)


def test_a_flash_ends_by_itself(frames):
    lit = np.array(frames(np.arange(400) / 60, [6], duration=2)["lit"], int)[:, 0]
    assert (lit.sum(), np.sum(np.diff(lit) == 1)) == (60, 12)


@pytest.mark.parametrize("later_s", [[1 / 30, *[1 / 60] * 300], [1 / 144] * 300, [1 / 30] * 300])
def test_a_dropped_frame_or_another_screen_voids_the_showing(frames, later_s):
    found = frames(np.cumsum([*[1 / 60] * 200, *later_s]), [6])
    assert [void for *_, void in found["reports"]] == [False, True]
    assert not np.any(found["lit"][-100:])
    assert found["rate"] == pytest.approx(1 / later_s[-1], rel=1e-3)


def test_the_warning_comes_first_and_a_hidden_tab_voids(graph, page):
    _, address = start_console(graph, "console")
    events, interlocks = graph.collect(topics.EVENT), graph.collect(topics.INTERLOCK)
    show, say = graph.sender(STIMULUS), graph.sender(topics.CONTROL_STATE, subscribers=0)

    def beat():
        """As the state machine does, it waits for the display, and asks anew for what was void."""
        number = sum(event.kind == "void" for event in events)
        target = Flicker(f"switch#{number}", "switch", "Switch on", "switch", 7.5)
        say(ControlState(0, State.OFF, "ready", True))
        show(Stimulus("Look", targets=(target,) if interlocks[-1:] == [Interlock("display")] else ()))

    graph.probe.create_timer(0.1, beat)
    page.goto(f"{address}#drive")
    graph.until(lambda: page.get_by_role("button", name="Start the flicker", exact=True).is_visible())
    page.evaluate("document.getElementById('flicker').click()")
    expect(page.get_by_role("dialog")).to_contain_text("can cause seizures")
    graph.wait(2)
    assert "agree to the flicker" in interlocks[-1].fault
    agreed = time.time()
    page.evaluate("document.getElementById('agree').click()")
    graph.until(lambda: events, "an onset", timeout=120)
    assert events[0].kind == "stimulus" and agreed < events[0].onset < time.time() + 0.1
    graph.until(lambda: page.evaluate(HIDE_WHILE_LIT), "the lamp to be lit")
    graph.until(lambda: events[-1].kind == "void" and interlocks[-1].fault)
