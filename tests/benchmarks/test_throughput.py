import sys

import pytest

from bci_bringup.checkout import checkout


@pytest.fixture
def throughput(monkeypatch):
    monkeypatch.setattr(sys, "path", [str(checkout()), *sys.path])
    from benchmarks import throughput

    return throughput


def test_nothing_is_lost_between_the_outlet_and_the_bag(throughput, tmp_path):
    result = throughput.acquire_and_record(tmp_path / "bag", seconds=3)
    assert (result["samples"], result["lost_samples"]) == (6000, 0)
    assert result["rss_growth_mb"] < 20
