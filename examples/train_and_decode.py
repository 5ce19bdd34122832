"""Train on one MNE recording, save the model, and decode another.

python examples/train_and_decode.py monday_raw.fif tuesday_raw.fif me.bci
"""

import sys

import mne

import bci_decoding as bci

monday, tuesday, path = sys.argv[1:]
bci.train([mne.io.read_raw(monday, verbose="error")], "emg").save(path)

model = bci.load_model(path)
rows = model.decode(tuesday)
print("commands:", ", ".join(sorted(set(rows["label"][rows["accepted"]]))))
print(bci.evaluate(model=model, test=tuesday))
