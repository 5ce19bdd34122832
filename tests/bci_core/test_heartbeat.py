import pytest

from bci_core.heartbeat import HeartbeatMonitor


@pytest.mark.parametrize(
    ("gaps", "overdue_after_s"),
    [
        ([0.05] * 20, 0.12),
        ([0.1] * 20, 0.13),
        ([1.0] * 5, 1.03),
        ([0.18, 0.006, 0.006, 0.006] * 5, 0.21),  # an amplifier's long blocks
        ([0.05] * 20 + [0.29, 0.29, 0.29], 0.12),  # a few hiccups teach it nothing
        ([0.2] * 5 + [0.002] * 1000, 0.12),
    ],
)
def test_a_message_is_overdue_by_its_senders_own_pace(gaps, overdue_after_s):
    pulse, now = HeartbeatMonitor(0.12), 0.0
    assert pulse.overdue(now)
    for gap in [0.0, *gaps]:
        pulse.beat(now := now + gap)
    assert (pulse.overdue(now + overdue_after_s - 0.001), pulse.overdue(now + overdue_after_s + 0.001)) == (
        False,
        True,
    )
