"""`bci parameters`."""

from typing import Annotated

import typer

from bci_bringup.reference import GROUPS, reference

_PREFACE = """\
# Arguments and parameters

This page lists every task argument and node parameter. It is the output of `./bci parameters`.

Give an argument as `name:=value`, and a node's parameter as
`node.name:=value` or in a config file ([tasks](tasks.md)). A task's YAML changes some of these defaults, and
fills in the required ones. Parameters are read-only while a node runs,
unless marked "Can be set while OFF".
"""

app = typer.Typer()


@app.command()
def parameters(
    node: Annotated[
        str | None, typer.Argument(help='A node, "arguments", or a decoder, source or scheme.')
    ] = None,
) -> None:
    """List the tasks' arguments and the nodes' parameters."""
    print(reference([node]) if node else f"{_PREFACE}\n{reference(list(GROUPS))}", end="")
