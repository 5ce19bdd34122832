"""Score a decoder on whole trials with scikit-learn.

python examples/cross_validate.py monday_raw.fif
"""

import sys

import mne
from sklearn.model_selection import cross_val_score

import bci_decoding as bci

raw = mne.io.read_raw(sys.argv[1], verbose="error")
seconds = min(duration for duration in raw.annotations.duration if duration > 0.3)
epochs = mne.Epochs(raw, tmin=0, tmax=seconds - 1 / raw.info["sfreq"], baseline=None, verbose="error")
x, y = epochs.get_data(verbose="error"), epochs.events[:, 2]

classifier = bci.Classifier("emg", rate=raw.info["sfreq"], rest=epochs.event_id.get("rest"))
print("balanced accuracy:", cross_val_score(classifier, x, y, cv=3, scoring="balanced_accuracy"))
