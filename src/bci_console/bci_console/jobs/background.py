"""Slow work for the page, done aside so that the stop button never waits for it."""

import threading
from collections.abc import Callable, Hashable
from typing import Any

from bci_console.wording import for_the_page
from bci_core.errors import BciError


class BackgroundJob:
    """Shows the outcome of what was last asked: `busy`, then a `result` or an `error`."""

    def __init__(self) -> None:
        self._asked: tuple[Hashable, ...] | None = None
        self.view: dict[str, Any] = {}

    def start(self, work: Callable[..., Any], *arguments: Hashable) -> None:
        self._asked = arguments
        self.view = view = {"busy": True}

        def run() -> None:
            outcome: dict[str, Any]
            try:
                outcome = {"result": work(*arguments)}
            except Exception as error:  # or the page would wait for ever
                told = isinstance(error, BciError | OSError)
                outcome = {"error": for_the_page(str(error)) if told else repr(error)}
            if self.view is view:
                self.view = outcome

        threading.Thread(target=run, daemon=True).start()

    def clear(self) -> None:
        self._asked, self.view = None, {}

    def follow(self, work: Callable[..., Any], subject: Hashable | None, *details: Hashable) -> None:
        """Start anew whenever the subject changes. None clears the outcome."""
        if subject is None:
            self.clear()
        elif self._asked != (subject, *details):
            self.start(work, subject, *details)
