import os
from contextlib import closing

import pytest

from bci_core.stop_socket import StopSocket, ask_to_stop

LONG = "/" + "lab" * 60


@pytest.mark.parametrize(
    ("factor", "namespace", "stopped"), [(1, "", True), (1, LONG, True), (1, "/", False), (10, "", False)]
)
def test_a_stop_reaches_the_tasks_of_its_domain_and_namespace_once(factor, namespace, stopped):
    domain = 10 * os.getpid() + 1001  # no ROS domain's, and no other test's
    with closing(StopSocket(domain, LONG)) as socket:
        for _ in range(2):
            ask_to_stop(factor * domain, namespace)
        assert (socket.asked(), socket.asked()) == (stopped, False)


def test_under_sros_2_there_is_no_way_past_the_keys(monkeypatch):
    monkeypatch.setenv("ROS_SECURITY_ENABLE", "true")
    with closing(StopSocket(domain := 10 * os.getpid() + 1001, "/")) as socket:
        ask_to_stop(domain)
        assert not socket.asked()
