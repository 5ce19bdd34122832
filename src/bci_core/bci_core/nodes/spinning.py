"""A node's main loop, whose timers no change of the system's clock can hold up.

The wheels' executors wait on the system's clock even for a steady timer, so setting that clock back would
stop every watchdog for as long. The loop therefore times the timers itself, and a thread ends a wait that
has run over.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rclpy.clock import ClockType
from rclpy.node import Node

try:
    from rclpy.experimental import EventsExecutor as QuickExecutor
except ImportError:  # Jazzy's first releases
    from rclpy.executors import SingleThreadedExecutor as QuickExecutor

__all__ = ["QuickExecutor", "spin"]

_LONGEST_WAIT_S = 0.05


@dataclass
class _Timer:
    period_s: float
    callback: Callable[[], None]
    due: float

    def run_if_due(self) -> None:
        """Turns that were missed are left out."""
        if (late_s := time.monotonic() - self.due) >= 0:
            self.due += (late_s // self.period_s + 1) * self.period_s
            self.callback()


def spin(node: Node, executor: Any, done: Callable[[], bool]) -> None:
    timers = _take_over_timers(node)
    executor.add_node(node)
    turned, spinning = True, True

    def keep_awake() -> None:
        nonlocal turned
        while spinning:
            if not turned:
                executor.create_task(lambda: None)
            turned = False
            time.sleep(1.2 * _LONGEST_WAIT_S)

    (waker := threading.Thread(target=keep_awake)).start()
    try:
        while not done():
            now = time.monotonic()
            wait_s = min([_LONGEST_WAIT_S, *(timer.due - now for timer in timers)])
            # Never 0, or slow timers would leave no turn for messages.
            executor.spin_once(timeout_sec=max(wait_s, 1e-4))
            turned = True
            for timer in timers:
                timer.run_if_due()
    finally:
        spinning = False
        waker.join()


def _take_over_timers(node: Node) -> list[_Timer]:
    taken = []
    for timer in [one for one in node.timers if one.clock.clock_type == ClockType.STEADY_TIME]:
        period_s = timer.timer_period_ns * 1e-9
        taken.append(_Timer(period_s, timer.callback, time.monotonic() + period_s))
        node.destroy_timer(timer)
    return taken
