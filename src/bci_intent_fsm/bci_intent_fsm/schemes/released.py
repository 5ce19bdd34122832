"""The schemes as the first release called them, before they had one interface. See `_old_names`."""

from collections.abc import Mapping

from bci_core.messages import REST, Intent
from bci_intent_fsm.gestures import Press
from bci_intent_fsm.schemes.base import FlickerScheme, Window
from bci_intent_fsm.schemes.blocks import BlocksScheme
from bci_intent_fsm.schemes.in_turn import InTurnScheme
from bci_intent_fsm.schemes.select_then_hold import SelectThenHoldScheme
from bci_intent_fsm.selection.screen import Screen
from bci_intent_fsm.selection.settings import FlickerSettings
from bci_intent_fsm.settings import StateMachineSettings


class Scheme(SelectThenHoldScheme):
    def update(self, stamp: float, press: Press | None, holding: str | None) -> Press | None:
        return self.decide(Window(Intent(stamp, REST), press, holding))


class _Flickering(FlickerScheme):
    def __init__(self, settings: FlickerSettings, gestures: Mapping[str, str], screen: Screen) -> None:
        super().__init__(
            StateMachineSettings.model_construct(gestures={**gestures}, flicker=settings), screen
        )

    def update(self, intent: Intent, chosen: str, offer: tuple[str, ...]) -> str:
        order = self.decide(Window(intent, looked_at=chosen, offer=offer))
        return order.command if order else ""


class InTurn(_Flickering, InTurnScheme):
    pass


class Blocks(_Flickering, BlocksScheme):
    pass
