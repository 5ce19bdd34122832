"""The parameters of the acquisition node."""

from pydantic import Field

from bci_core.settings import Settings


class AcquisitionSettings(Settings):
    source: str = Field("lsl", description="Where the signal comes from: lsl, neuracle, brainflow or file.")
    stream: str = Field("", description="Name of the LSL stream. Empty chooses by type.")
    file: str = Field("", description="The recording that the file source plays.")
