import numpy as np

from bci_decoding.electrodes import fit_electrodes


def test_the_check_of_one_window_finds_what_that_of_many_does():
    random, labels = np.random.default_rng(0), np.arange(300) % 3
    electrodes = fit_electrodes(random.lognormal(0, 0.3, (300, 2, 6)), labels)
    power = random.lognormal(0, 1.2, (300, 2, 6)) * np.where(np.arange(300) % 5, 1, 0.02)[:, None, None]
    faults = electrodes.faults(power, labels)
    assert (faults.flat.any(axis=1) > faults.loose.any(axis=1)).any() and 0.2 < faults.found.mean() < 0.8
    assert [
        electrodes.faulty(p[None], k) for p, k in zip(power, labels, strict=True)
    ] == faults.found.tolist()
