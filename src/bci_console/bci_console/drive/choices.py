"""What each gesture would do now, as lines of text."""

from bci_core.choices import Choices


def lines_of(choices: Choices) -> list[str]:
    waking = f" ({choices.wake_done} of {choices.wake_needed})" if choices.wake_needed > 1 else ""
    options = (f"[ {own.upper()} ]" if own == choices.highlighted else own for own in choices.options)
    gestures = (
        f"{label}: {effect}" for label, effect in zip(choices.gestures, choices.effects, strict=False)
    )
    lines = (choices.prompt + waking, " | ".join(options), *gestures)
    return [line.replace("_", " ") for line in lines if line]
