from bci_core.messages import SignalInfo
from bci_decoding.preprocessing.montage import nearest_rows


def nearest(wanted, names, kind="eeg", most=None):
    info = SignalInfo(tuple(names.split()), (kind,) * len(names.split()), 250.0)
    return " ".join(info.names[row] for row in nearest_rows(wanted.split(), info, "test", most))


def test_takes_the_same_electrodes_under_any_spelling():
    assert nearest("Fp1 T7", "Oz t3.. FP1 Cz") == "FP1 t3.."


def test_takes_a_neighbour_for_a_missing_electrode_and_none_twice():
    assert nearest("Fp1 Fp2 F7", "O1 AF4 F7 AF3 O2") == "AF3 AF4 F7"
    assert nearest("FC5 C3", "O2 FC5 T7") == "FC5 T7"


def test_takes_all_or_an_even_spread_where_places_are_unknown():
    assert nearest("C3 C4", "a b c d") == "a b c d"
    assert nearest("C3 C4", "C1 C3 C4 C2", "emg", most=2) == "C1 C4"
