"""A console in its own process, and a person with a headset in front of it."""

import os
import re
import threading
from pathlib import Path

from playwright.sync_api import expect

from robot_sim.signals.outlet import Outlet
from support.command import BCI

expect.set_options(timeout=60_000)


def start_console(graph, *words):
    """Gives the process and the page's address."""
    own = (
        f"namespace:={graph.namespace}",
        "console.port:=0",
        f"console.profiles:={graph.folder / 'profiles'}",
    )
    process = graph.spawn([*BCI, *map(str, words), *own])
    graph.until(lambda: "The console is at" in process.log.read_text(), "the console")
    return process, re.search(r"The console is at (\S+)", process.log.read_text())[1]


class Headset:
    """A synthetic person on a real LSL stream."""

    def __init__(self, name, generator):
        self._generator, self._outlet = generator, Outlet(name, generator)
        self._wanted, self._done = "rest", threading.Event()
        self._thread = threading.Thread(target=self._stream)
        self._thread.start()

    def make(self, label):
        self._wanted = label or "rest"

    def _stream(self):
        while not self._done.wait(0.02):
            if self._generator.label != self._wanted:
                self._generator.begin(self._wanted)
            self._outlet.push()

    def close(self):
        self._done.set()
        self._thread.join()


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def shoot(page, name, full=False):
    """Keeps a screenshot where BCI_SCREENSHOTS names a folder."""
    if folder := os.environ.get("BCI_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"), full_page=full)
