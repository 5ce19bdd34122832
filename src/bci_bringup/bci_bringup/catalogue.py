"""Every kind of plugin, and what is installed of each."""

from dataclasses import dataclass
from pkgutil import resolve_name

from bci_bringup.tasks.task import load_task
from bci_core.errors import BciError
from bci_core.plugins import Plugins

KINDS = {
    "decoder": "bci_decoding.decoders:DECODERS",
    "estimator": "bci_decoding.decoders.pipeline.trusted:ESTIMATORS",
    "source": "bci_acquisition.sources:SOURCES",
    "scheme": "bci_intent_fsm.schemes:SCHEMES",
    "bridge": "bci_bringup.tasks.robots:BRIDGES",
    "task": "bci_bringup.tasks.files:TASKS",
    "simulation": "robot_sim.tasks:SIMULATIONS",
    "world": "robot_sim.worlds:WORLDS",
    "signals": "robot_sim.signals.synthetic:SIGNALS",
}


@dataclass(frozen=True)
class Installed:
    kind: str
    name: str
    package: str
    problem: str


def plugins_of(kind: str) -> Plugins:
    plugins: Plugins = resolve_name(KINDS[kind])
    return plugins


def installed(kind: str) -> list[Installed]:
    """Loads each, so as to tell which are broken."""
    plugins, found = plugins_of(kind), []
    for name in plugins:
        problem = ""
        try:
            load_task(name, {}) if kind == "task" else plugins.load(name)
        except BciError as error:
            problem = str(error)
        found.append(Installed(kind, name, plugins.package_of(name), problem))
    return found
