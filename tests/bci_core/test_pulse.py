import pytest

from bci_core.pulse import Pulse


@pytest.mark.parametrize(
    ("gaps", "overdue_after_s"),
    [
        ([0.05] * 20, 0.12),
        ([0.1] * 20, 0.15),
        ([0.2, 0.0001, 0.0001, 0.0001] * 5, 0.3),  # an amplifier's long blocks
        ([0.05] * 20 + [0.29, 5.0], 0.12),  # hiccups teach it nothing
        ([0.001] * 20, 0.12),
    ],
)
def test_a_message_is_overdue_by_its_senders_own_pace(gaps, overdue_after_s):
    pulse, now = Pulse(0.12), 0.0
    assert pulse.overdue(now)
    for gap in [0.0, *gaps]:
        pulse.beat(now := now + gap)
    assert (pulse.overdue(now + overdue_after_s - 0.001), pulse.overdue(now + overdue_after_s + 0.001)) == (
        False,
        True,
    )
