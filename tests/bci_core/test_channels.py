import pytest

from bci_core.channels import is_auxiliary, match
from bci_core.errors import BciError


def test_order_case_padding_and_old_names_do_not_matter():
    assert match(["T7", "Fp1", "P8"], ["t6..", " FP1 ", "T3"], "cap") == [2, 1, 0]


@pytest.mark.parametrize(
    ("offered", "words"), [(["Cz"], "needs channels T7"), (["T3", "T7"], "more than one")]
)
def test_missing_or_doubled_channel_is_refused(offered, words):
    with pytest.raises(BciError, match=words):
        match(["T7"], offered, "cap")


def test_auxiliary_names():
    others = "COUNTER,Sample Index,MilliSec,Timestamp,STI 014,MkIdx,Accel Channel 0,GYROX,Status"
    assert all(map(is_auxiliary, others.split(",")))
    assert not any(map(is_auxiliary, ["Fp1", "T3", "M1", "EXG Channel 0", "EMG 1", "masseter", "ch1", "12"]))
