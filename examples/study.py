"""Score each person of a study: a folder each, whose last session is the test.

python examples/study.py data/p1 data/p2
"""

import sys
from pathlib import Path

import joblib

import bci_decoding as bci

sessions = {folder.name: sorted(folder.glob("*.fif")) for folder in map(Path, sys.argv[1:])}
training = {person: files[:-1] for person, files in sessions.items()}
test = {person: files[-1] for person, files in sessions.items()}

# A cluster's back end, such as "dask", goes here in place of "loky".
with joblib.parallel_config("loky", n_jobs=2):
    print(bci.evaluate(training, "emg", test))
