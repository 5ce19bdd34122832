"""Publishes a source's signal."""

import threading
import time
from dataclasses import replace

from bci_acquisition.sources import lsl
from bci_acquisition.sources.settings import AcquisitionSettings
from bci_core.messages import Signal, SignalInfo
from bci_core.nodes import topics
from bci_core.nodes.shell import Shell, run


class Acquisition(Shell[AcquisitionSettings]):
    def __init__(self) -> None:
        super().__init__("acquisition", AcquisitionSettings)
        self._send_info = self.sender(topics.SIGNAL_INFO)
        self._send_signal = self.sender(topics.SIGNAL)
        self._reader = threading.Thread(target=self._relay, daemon=True)
        self._reader.start()

    def _relay(self) -> None:
        offset = self.now() - time.monotonic()
        for item in lsl.read(self.settings):
            if self.finished:
                return
            if isinstance(item, SignalInfo):
                self._send_info(item)
            elif isinstance(item, Signal):
                self._send_signal(replace(item, stamp=item.stamp + offset))

    def close(self) -> None:
        self.finished = True
        self._reader.join(2)


def main() -> None:
    run(Acquisition)


if __name__ == "__main__":
    main()
