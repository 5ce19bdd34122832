import pytest

from bci_acquisition.units import microvolts_per


@pytest.mark.parametrize(
    ("size", "spellings"),
    [
        (1e6, ["V", "Volts", "0"]),
        (1e3, ["mV", "millivolt", "-3"]),
        (1, ["uV", "\u00b5V", "\u03bcV", " microvolts ", "micro-volts", "[uV]", "-6"]),
        (None, ["", "counts", "g", "mV/s"]),
    ],
)
def test_spellings(size, spellings):
    assert {microvolts_per(unit) for unit in spellings} == {size}
