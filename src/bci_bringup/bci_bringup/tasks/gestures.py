"""Which gesture gives which command."""

from collections.abc import Mapping

from bci_core.errors import BciError
from bci_intent_fsm.settings import SWITCH

UNUSED = "none"


def assign_gestures(
    defaults: Mapping[str, str], chosen: Mapping[str, str], reliability: Mapping[str, float], switch: str
) -> dict[str, str]:
    """For each command, its label.

    The user's `chosen` labels come first. The task's `defaults` (most vital command first) are kept when
    the model has most of them. Of what is left, the switch gets the model's proposal, and the other commands
    the most reliable gestures in turn, as Lu et al. 2022 give the most reliable one to "open".
    """
    known = ", ".join(reliability)
    for command, label in chosen.items():
        if label not in reliability and label != UNUSED:
            raise BciError(f'gestures.{command}: the model has no gesture "{label}"; it has {known}')
    assigned = {command: label for command, label in chosen.items() if label in reliability}
    open_commands = [command for command in defaults if command not in chosen]
    usual = [(command, label) for command, label in defaults.items() if label in reliability]
    labelled = sum(map(bool, defaults.values()))
    # A label or two in common is chance, and says nothing of what the person expects of them.
    for command, label in [*(usual if 2 * len(usual) > labelled else []), (SWITCH, switch)]:
        if command in open_commands and label not in assigned.values():
            assigned[command] = label
            open_commands.remove(command)
    free = sorted(reliability.keys() - assigned.values(), key=lambda label: (-reliability[label], label))
    if left_over := open_commands[len(free) :]:
        raise BciError(
            f"the model's gestures ({known}) are too few: none is left for {', '.join(left_over)}; "
            f"calibrate more, or do without a command, as in gestures.{left_over[-1]}:={UNUSED}"
        )
    assigned |= zip(open_commands, free, strict=False)
    return {command: assigned[command] for command in (*defaults, *chosen) if command in assigned}
