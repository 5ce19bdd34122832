"""How one recorded run of a task went. `bci_acquisition` reads it, and the analyses compare it."""

from dataclasses import dataclass

STAGES = ("switch_on_s", "work_s", "switch_off_s")


@dataclass(frozen=True)
class Run:
    """`failure` is empty if it was completed. Only then do its `measures` hold times."""

    name: str
    task: str
    signals: str
    failure: str
    judged: bool
    measures: dict[str, float]
