"""`signal_info`, `signal` and the task's `intent` in, `interlock` out."""

from pathlib import Path

from threadpoolctl import threadpool_limits

from bci_core.nodes.base import LowLatencyNode, run
from bci_core.nodes.topics import INTENT, INTERLOCK, SIGNAL, SIGNAL_INFO
from bci_decoding.online.monitor import FearMonitor, load_fear_model
from bci_decoding.settings import FearMonitorSettings

HEARTBEAT_S = 0.05


class FearMonitorNode(LowLatencyNode[FearMonitorSettings]):
    def __init__(self) -> None:
        super().__init__("fear_monitor", FearMonitorSettings)
        self._monitor = FearMonitor(self.settings, load_fear_model(Path(self.settings.model).expanduser()))
        self._send = self.sender(INTERLOCK)
        self.listen(SIGNAL_INFO, self._monitor.on_info)
        self.listen(INTENT, self._monitor.on_intent)
        self.listen(SIGNAL, self._monitor.on_signal)
        self.every(HEARTBEAT_S, self._beat)

    def _beat(self) -> None:
        if interlock := self._monitor.interlock(self.now()):
            self._send(interlock)


def main() -> None:
    threadpool_limits(1)
    run(FearMonitorNode)


if __name__ == "__main__":
    main()
