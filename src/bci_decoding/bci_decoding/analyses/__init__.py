"""The papers' analyses. Each module has `analyse(study, settings) -> Finding`, and loads when it is used.

What an analysis had to leave out or do otherwise, it says through the logger "bci.analyses".
"""

import logging
from typing import NamedTuple

from bci_decoding.analyses import settings

log = logging.getLogger("bci.analyses")


class Analysis(NamedTuple):
    module: str
    settings: type[settings.TrialSettings]
    help: str


ANALYSES = {
    "erd": Analysis("erd", settings.CurveSettings, "ERD/ERS curves: band power against a reference."),
    "time-frequency": Analysis("time_frequency", settings.MapSettings, "ERD/ERS by time and frequency."),
    "scalp": Analysis("scalp", settings.ScalpSettings, "ERD/ERS over the scalp."),
    "coherence": Analysis("corticomuscular", settings.CoherenceSettings, "EEG-EMG coherence and its limit."),
    "gopdc": Analysis("connectivity", settings.GopdcSettings, "Directed connectivity over time."),
    "ica": Analysis("ica", settings.ComponentSettings, "FastICA components, and the share that is EMG."),
    "memd": Analysis("modes", settings.ModeSettings, "NA-MEMD components, and the share that is EMG."),
}
