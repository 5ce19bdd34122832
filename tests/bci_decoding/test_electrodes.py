import numpy as np

from bci_decoding.preprocessing.electrodes import fit_electrodes


def test_flat_and_loose_channels_are_found_in_many_windows_or_one():
    random, labels = np.random.default_rng(0), np.arange(300) % 3
    electrodes = fit_electrodes(random.lognormal(0, 0.3, (300, 2, 6)), labels)
    power = random.lognormal(0, 1.2, (300, 2, 6)) * np.where(np.arange(300) % 5, 1, 0.02)[:, None, None]
    faults = electrodes.faults(power, labels)
    levels = np.log(power / electrodes.rest).mean(axis=1)
    levels -= np.median(levels, axis=1, keepdims=True)
    excess = np.maximum(levels - electrodes.high[labels], electrodes.low[labels] - levels)
    assert (faults.loose == (excess > np.log(4))).all() and (faults.suspect == (excess > np.log(2))).all()
    assert (faults.flat == (power[:, -1] < electrodes.floor)).all()
    assert (faults.flat.any(axis=1) > faults.loose.any(axis=1)).any() and 0.2 < faults.found.mean() < 0.8
    assert [
        electrodes.faulty(p[None], k) for p, k in zip(power, labels, strict=True)
    ] == faults.found.tolist()
