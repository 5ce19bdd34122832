"""The parameters of the acquisition node."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from bci_acquisition.files.options import ReadOptions
from bci_acquisition.quality import QualityLimits
from bci_acquisition.sources import SOURCES
from bci_acquisition.units import VoltageUnit
from bci_core.channels import canonical
from bci_core.errors import BciError
from bci_core.messages import SignalInfo
from bci_core.settings import Settings, comma_list


def _split_at_commas(value: Any) -> Any:
    """A list is kept as it is: in `names`, even an empty item stands for a channel."""
    return value if isinstance(value, list | tuple) else comma_list(value)


Names = Annotated[tuple[str, ...], BeforeValidator(_split_at_commas)]


class NeuracleSettings(Settings):
    host: str = Field(default="127.0.0.1", min_length=1, description="The machine that runs the recorder.")
    port: int = Field(default=8712, ge=1, le=65535, description="The TCP port of its data service.")
    rate: float = Field(
        default=1000.0, ge=50, le=100_000, description="The sampling rate set in the recorder, in Hz."
    )


class BrainFlowSettings(Settings):
    board: str = Field(default="", description="The board, by name (cyton, muse_2, synthetic) or number.")
    serial_port: str = Field(default="", description="The board's serial port, such as /dev/ttyUSB0.")
    mac_address: str = Field(default="", description="The board's Bluetooth address.")
    serial_number: str = Field(default="", description="The board's serial number or Bluetooth name.")
    ip_address: str = Field(default="", description="The address of a network board.")
    ip_port: int = Field(default=0, ge=0, le=65535, description="The port of a network board.")
    other_info: str = Field(default="", description="BrainFlow's other_info, which some boards need.")
    file: str = Field(default="", description="The file that the playback_file board plays.")
    master_board: str = Field(default="", description="The board behind playback_file or streaming.")


class AcquisitionSettings(Settings):
    """Every list may also be given as one text with commas, as a launch argument is."""

    source: str = Field(
        default="lsl", description="Where the signal comes from; `bci plugins` lists the sources."
    )
    options: dict[str, Any] = Field(
        default={}, description="The source's options; `bci parameters SOURCE` lists them."
    )

    names: Names = Field(default=(), description="A name for every channel that is sent, in order.")
    channels: Names = Field(default=(), description="Publish only these, even if they are not EEG or EMG.")
    emg: Names = Field(default=(), description='Channels that are EMG, or "all".')
    unit: VoltageUnit = Field(
        default="", description="V, mV, uV or nV; replaces the unit that the source states."
    )
    rate: float = Field(
        default=0.0,
        ge=0,
        le=1e6,
        description="The true rate in Hz, if the source states none or a wrong one.",
    )

    stream: str = Field(default="", description="Name of the LSL stream. Empty chooses by type.")
    stream_type: str = Field(default="", description="Type of the LSL stream. Empty takes EEG or EMG.")
    extra_streams: Names = Field(default=(), description="LSL streams to join to it, by name or type.")
    markers: Names = Field(
        default=("Markers",), description='LSL streams to publish as events, by name or type, or "none".'
    )

    file: str = Field(default="", description="The recording that the file source plays.")
    listeners: int = Field(
        default=1, ge=0, le=100, description="The file starts once the signal has this many subscribers."
    )
    reading: ReadOptions = Field(default=ReadOptions(), description="How the file is read.")

    neuracle: NeuracleSettings = Field(default=NeuracleSettings(), description="The neuracle source.")
    brainflow: BrainFlowSettings = Field(default=BrainFlowSettings(), description="The brainflow source.")
    quality: QualityLimits = Field(default=QualityLimits(), description="When a channel counts as bad.")

    def source_options(self) -> Any:
        """`options` as an instance of the source's `Options`."""
        return SOURCES.options(
            self.source, self.options, f'acquisition.options of the source "{self.source}"'
        )

    def require_channels(self, info: SignalInfo) -> None:
        """Refuse a name in `channels` or `emg` that the source turns out not to have."""
        known = {"all", *map(canonical, info.names)}
        if missing := [name for name in (*self.channels, *self.emg) if canonical(name) not in known]:
            raise BciError(
                f"channels or emg names {', '.join(missing)}, "
                f"but {info.device} gives only {', '.join(info.names)}"
            )

    @field_validator("source")
    @classmethod
    def _known_source(cls, source: str) -> str:
        if source not in SOURCES:
            raise ValueError(f'there is no source "{source}"; choose from {", ".join(SOURCES)}')
        return source

    @model_validator(mode="after")
    def _fits_the_source(self) -> Self:
        if self.source != "file":
            if self.file:
                raise ValueError(f'a file is named, but source is "{self.source}"; set source to "file"')
        elif not self.file:
            raise ValueError('source "file" needs the parameter file, the recording to play')
        elif self.names or self.channels or self.emg or self.unit or self.rate:
            raise ValueError("for a file, set reading.channels, reading.emg, reading.unit and reading.rate")
        return self
