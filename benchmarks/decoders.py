"""How long a window takes, beside the usual library with the same model. See docs/decoder-speed.md."""

import importlib
import logging
from typing import Any

from threadpoolctl import threadpool_limits

from bci_core.extras import require_extra

log = logging.getLogger("bci.bench")

RACES = ("face", "tangent", "fci", "sfe", "sfe-onnx", "trca", "na-memd")


def run() -> dict[str, Any]:
    require_extra("bench", "meegkit", "pysdkit")
    require_extra("torch", "torch", "onnx")
    return {name: measure(name) for name in RACES}


def measure(name: str, quick: bool = False) -> dict[str, Any]:
    """A `quick` race has a smaller model and few windows: enough to compare answers, but not times."""
    log.info("Racing %s", name)
    module = importlib.import_module(f"benchmarks._races.{name.replace('-', '_')}")
    with module.race(quick) as race, threadpool_limits(1):
        return race.run(name) | {"signals": "synthetic"}


def show(result: dict[str, Any]) -> None:
    print("Median microseconds a window, on one thread and synthetic signals")
    print(f"{'':9}{'ours':>9}{'peer':>11}{'ratio':>7}{'model alone':>13}  peer")
    for name, row in result.items():
        alone = f"{row['model_ratio']:.1f}" if "model_ratio" in row else ""
        times = f"{row['us']:9.0f}{row['peer_us']:11.0f}{row['ratio']:7.1f}"
        print(f"{name:9}{times}{alone:>13}  {row['peer']}")
    for name, row in result.items():
        print(f"{name}:", ", ".join(f"{key} {value:.4g}" for key, value in row["agreement"].items()))
