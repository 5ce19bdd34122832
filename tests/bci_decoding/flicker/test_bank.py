import numpy as np
import pytest
from scipy.signal import sosfreqz

from bci_acquisition.files import read_recording
from bci_core.messages import SignalInfo
from bci_core.recording import Recording
from bci_decoding.decoders.ssvep.bank import filter_bank, find_hum, plain_filter
from support.speller import speller


@pytest.mark.parametrize("hum_hz", [50, 60])
def test_hum_is_found_and_removed(hum_hz):
    hum = find_hum([speller(hum_hz=hum_hz)])
    assert hum == (hum_hz,)
    for sections in (plain_filter(250, hum), *filter_bank(250, hum, 8, 5)):
        assert abs(sosfreqz(sections, [hum_hz], fs=250)[1][0]) < 1e-6
    assert abs(sosfreqz(filter_bank(250, hum, 8, 1)[0], [110 - hum_hz], fs=250)[1][0]) > 0.9


def test_no_hum_is_found_where_there_is_none():
    assert find_hum([speller(hum_hz=0)]) == ()


def test_the_hum_of_a_real_recording(data):
    assert find_hum([read_recording(data / "ssvep-32/run1_raw.fif")]) == (60,)


@pytest.mark.parametrize("rate", [64, 100, 128, 1000])
def test_the_bank_fits_any_rate(rate):
    bank = filter_bank(rate, (), 8, 5)
    assert len(bank) == (3 if rate == 64 else 5)
    assert all(np.isfinite(sections).all() for sections in bank)


@pytest.mark.parametrize("samples", [150, 300])
def test_hum_is_found_in_short_trials_that_were_cut_out(samples):
    noise = np.random.default_rng(0).normal(0, 5, (2, 20 * samples))
    hum = 20 * np.sin(2 * np.pi * 60 / 250 * np.arange(20 * samples))
    info, seams = SignalInfo(("O1", "O2"), ("eeg",) * 2, 250.0), tuple(range(0, 20 * samples, samples))
    assert find_hum([Recording(info, np.float32(noise + hum), seams=seams)]) == (60,)
    assert find_hum([Recording(info, np.float32(noise), seams=seams)]) == ()
