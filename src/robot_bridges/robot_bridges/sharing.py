"""The one exception to a bridge's rule that it commands its robot alone."""

from typing import Annotated

from pydantic import Field

SharesWith = Annotated[
    tuple[str, ...],
    Field(
        description="Nodes that may publish on the robot's input too. You must see to it that they are idle."
    ),
]
