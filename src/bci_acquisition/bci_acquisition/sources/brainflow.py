"""Any board of the BrainFlow library. Only its synthetic and playback boards have been tried."""

import time
from collections.abc import Sequence
from contextlib import suppress
from difflib import get_close_matches
from typing import Any

from bci_acquisition.sources import Items, Trouble
from bci_acquisition.sources.amplifier import Amplifier
from bci_acquisition.sources.layout import Channel
from bci_acquisition.sources.settings import AcquisitionSettings, BrainFlowSettings
from bci_core.errors import BciError
from bci_core.extras import require_extra

require_extra("brainflow", "brainflow")

from brainflow.board_shim import BoardIds, BoardShim, BrainFlowInputParams  # noqa: E402
from brainflow.exit_codes import BrainFlowError, BrainFlowExitCodes  # noqa: E402

POLL = 0.005
"""BrainFlow has no call that waits for data."""
SILENT_POLLS = 1000
MISTAKES = (BrainFlowExitCodes.INVALID_ARGUMENTS_ERROR, BrainFlowExitCodes.UNSUPPORTED_BOARD_ERROR)


def read(settings: AcquisitionSettings) -> Items:
    BoardShim.disable_board_logger()
    name = settings.brainflow.board
    number = _board_number(name, "board")
    board = BoardShim(number, _input(settings.brainflow, number))
    while True:
        try:
            description = BoardShim.get_board_descr(board.get_board_id())
            rate = float(description["sampling_rate"])
            channels = _channels(description, settings.names)
            board.prepare_session()
            board.start_stream()
            amplifier = Amplifier(description["name"], channels, rate, settings)
            yield from _relay(board, amplifier, description["timestamp_channel"])
            if number == BoardIds.PLAYBACK_FILE_BOARD:
                return
            cause = "it sends nothing"
        except BrainFlowError as error:
            cause = BrainFlowExitCodes(error.exit_code).name
            if error.exit_code in MISTAKES:
                raise BciError(
                    f'BrainFlow refuses board "{name}" ({cause}); '
                    "check brainflow.serial_port, or whatever else the board needs"
                ) from None
        finally:
            with suppress(BrainFlowError):
                board.release_session()
        for _ in range(10):
            yield Trouble(f'no data from BrainFlow board "{name}" ({cause}); check that it is switched on')
            time.sleep(0.1)


def _relay(board: BoardShim, amplifier: Amplifier, clock_row: int) -> Items:
    yield amplifier.info
    amplifier.timeline.correction = time.monotonic() - time.time()  # BrainFlow stamps in Unix time
    silent_polls = 0
    while silent_polls < SILENT_POLLS:
        time.sleep(POLL)
        values = board.get_board_data()
        silent_polls = 0 if values.size else silent_polls + 1
        now, unix_now = time.monotonic(), time.time()
        if time.monotonic() - now < 1e-4:  # nothing came between the two readings
            amplifier.timeline.correction = now - unix_now
        yield from amplifier.push(values, values[clock_row], now)
        yield None


def _board_number(name: str, parameter: str) -> int:
    boards = {board.name.lower().removesuffix("_board"): board.value for board in BoardIds}
    del boards["no"]
    key = name.lower().replace("-", "_").removesuffix("_board")
    for known, number in boards.items():
        if key == known or name == str(number):
            return int(number)
    examples = get_close_matches(key, boards) or ["cyton", "ganglion", "muse_2", "synthetic"]
    raise BciError(f'brainflow.{parameter}: "{name}" is not a BrainFlow board; try {", ".join(examples)}')


def _input(settings: BrainFlowSettings, board: int) -> BrainFlowInputParams:
    parameters = BrainFlowInputParams()
    for name, value in settings.model_dump(exclude={"board", "master_board"}).items():
        setattr(parameters, name, value)
    if board in (BoardIds.PLAYBACK_FILE_BOARD, BoardIds.STREAMING_BOARD):
        parameters.master_board = _board_number(settings.master_board, "master_board")
    return parameters


def _channels(description: dict[str, Any], names: Sequence[str]) -> list[Channel]:
    """`names` are the user's, for the EEG and EMG rows alone."""
    # A board whose inputs can take either lists the same rows as EEG and as EMG.
    kinds = {row: kind for kind in ("emg", "eeg") for row in description.get(f"{kind}_channels", [])}
    labels = dict(
        zip(description.get("eeg_channels", []), description.get("eeg_names", "").split(","), strict=False)
    )
    if names:
        if len(names) != len(kinds):
            raise BciError(f"names lists {len(names)} channels, but {description['name']} has {len(kinds)}")
        labels = dict(zip(sorted(kinds), names, strict=True))
    labels |= {description.get("package_num_channel"): "Counter", description.get("marker_channel"): "Marker"}
    return [
        Channel(labels.get(row) or f"ch{row}", kinds.get(row, "other"), "uV")
        for row in range(description["num_rows"])
    ]
