"""The pages that are in sight. Each says so several times a second, and a hidden one falls silent."""

from typing import NamedTuple

_SILENT_S = 1.0


class _Seat(NamedTuple):
    view: str
    flicker: bool
    heard: float
    agreed: bool


class ConnectedPages:
    def __init__(self) -> None:
        self._seats: dict[int, _Seat] = {}

    def hear(self, page: int, view: str, flicker: bool, now: float, agreed: bool = False) -> None:
        """`agreed` says that the person has read the warning, and `flicker` that the screen is steady too."""
        self._seats[page] = _Seat(view, flicker, now, agreed)

    def leave(self, page: int) -> None:
        self._seats.pop(page, None)

    def watching(self, view: str, now: float) -> list[int]:
        return [p for p, seat in self._seats.items() if seat.view == view and now - seat.heard < _SILENT_S]

    def display(self, now: float) -> int | None:
        """The one page whose flicker counts."""
        return next((page for page in self.watching("drive", now) if self._seats[page].flicker), None)

    def display_fault(self, now: float) -> str:
        """Why no page flickers, or ""."""
        if self.display(now):
            return ""
        if any(self._seats[page].agreed for page in self.watching("drive", now)):
            return "the screen drops frames, so its flicker is unsteady; close other windows and programs"
        if any(seat.agreed for seat in self._seats.values()):
            return "open Drive in the console, and keep it in sight"
        return "open Drive in the console, keep it in sight, and agree to the flicker"
