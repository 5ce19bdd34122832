import pytest

from bci_acquisition.sources.settings import AcquisitionSettings
from bci_core.errors import BciError


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"source": "lls"}, "choose from brainflow, file, lsl, neuracle"),
        ({"source": "file"}, "needs the parameter file"),
        ({"file": "a.fif"}, 'set source to "file"'),
        ({"source": "file", "file": "a.csv", "unit": "V"}, "reading.unit"),
        ({"unit": "counts"}, "must be V, mV, uV or nV"),
        ({"neuracle": {"port": 0}}, "neuracle.port"),
    ],
)
def test_mistakes_are_refused(values, words):
    with pytest.raises(BciError, match=words):
        AcquisitionSettings.parse(values, "here")


@pytest.mark.parametrize("names", ["F7, 8,", ["F7", 8]])
def test_a_list_may_be_text(names):
    assert AcquisitionSettings(names=names).names == ("F7", "8")
