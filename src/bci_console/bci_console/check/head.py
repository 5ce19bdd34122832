"""Where electrodes lie on a head seen from above."""

import math
from collections.abc import Sequence

from bci_core.channels import canonical
from bci_decoding.preprocessing.montage import standard_places


def head_places(names: Sequence[str]) -> dict[str, tuple[float, float]]:
    """Right and forward of the vertex, where 1 is the ring through Fpz and Oz. Unknown names are left out."""
    places, found = standard_places(), {}
    for name in names:
        if (place := places.get(canonical(name))) is not None:
            x, y, z = place
            radius, angle = math.atan2(math.hypot(x, y), z) / (math.pi / 2), math.atan2(y, x)
            found[name] = round(radius * math.cos(angle), 3), round(radius * math.sin(angle), 3)
    return found
