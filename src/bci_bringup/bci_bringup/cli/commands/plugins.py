"""`bci plugins`."""

from dataclasses import asdict
from typing import Annotated

import typer

from bci_bringup.cli.output import AsJson, print_json
from bci_core.errors import BciError

app = typer.Typer()


@app.command()
def plugins(
    kind: Annotated[str, typer.Argument(help="Such as decoder, source, scheme, bridge or task.")] = "",
    as_json: AsJson = False,
) -> None:
    """List the installed parts and their packages. Exits with 1 if one does not load."""
    from bci_bringup.catalogue import KINDS, installed

    kinds = [one for one in KINDS if kind in ("", one, f"{one}s")]
    if not kinds:
        raise BciError(f'there is no kind of plugin "{kind}"; choose from {", ".join(KINDS)}')
    found = [plugin for one in kinds for plugin in installed(one)]
    if as_json:
        print_json({"plugins": [*map(asdict, found)]})
    else:
        for plugin in found:
            problem = plugin.problem and f"BROKEN: {plugin.problem}"
            print(f"{plugin.kind:<11} {plugin.name:<20} {plugin.package:<20} {problem}".rstrip())
    raise typer.Exit(any(plugin.problem for plugin in found))
