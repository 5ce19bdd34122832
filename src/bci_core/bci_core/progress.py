"""Signs of life from long computations."""

import logging
import time

log = logging.getLogger("bci.training")

_EVERY_S = 5.0


class Progress:
    """Speaks every few seconds, so what is quick stays silent."""

    def __init__(self) -> None:
        self._told = time.monotonic()

    def tell(self, text: str) -> None:
        if time.monotonic() - self._told > _EVERY_S:
            log.info(f"    {text}")
            self._told = time.monotonic()
