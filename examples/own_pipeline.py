"""Make a pyRiemann pipeline the decoder. Any task takes the model that this saves.

python examples/own_pipeline.py monday_raw.fif tuesday_raw.fif me.bci
"""

import sys

from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import bci_decoding as bci

monday, tuesday, path = sys.argv[1:]
pipeline = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression())
bci.train(monday, pipeline, band_hz=(20, 95), window_s=0.3).save(path)
print(bci.evaluate(model=path, test=tuesday))
