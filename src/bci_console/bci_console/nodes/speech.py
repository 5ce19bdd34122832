"""ControlState, Choices, Command and refusals in; sound out. Nothing waits for this node."""

import time

from bci_console.settings import SpeechSettings
from bci_console.speech.narrator import Narrator
from bci_console.speech.voice import Voice
from bci_core.nodes import topics
from bci_core.nodes.base import BaseNode, run


class SpeechNode(BaseNode[SpeechSettings]):
    def __init__(self) -> None:
        super().__init__("speech", SpeechSettings)
        self._voice = Voice(self.settings, self.warn)
        self._send_spoken = self.sender(topics.SPOKEN)
        narrator = Narrator(self.settings.phrases, self._say)
        self.listen(topics.CONTROL_STATE, lambda status: narrator.on_state(status, time.monotonic()))
        self.listen(topics.CHOICES, lambda choices: narrator.on_choices(choices, time.monotonic()))
        self.listen(topics.COMMAND, lambda command: narrator.on_command(command, time.monotonic()))
        self.listen(topics.REFUSAL, lambda _: narrator.on_refusal())
        self.every(0.5, self._voice.check)

    def _say(self, phrase: str) -> None:
        self._voice.say(phrase)
        self._send_spoken(phrase)

    def close(self) -> None:
        self._voice.close()


def main() -> None:
    run(SpeechNode)


if __name__ == "__main__":
    main()
