"""`bci bench`. A benchmark is a file in benchmarks/ with `run() -> dict` and `show(result)`."""

import importlib
import inspect
import sys
from typing import Annotated

import typer

from bci_bringup.checkout import checkout
from bci_bringup.cli.output import AsJson, print_json
from bci_core.errors import BciError

app = typer.Typer()


@app.command()
def bench(
    name: Annotated[str, typer.Argument(help="A file in benchmarks/.")],
    only: Annotated[
        str,
        typer.Option(
            help="For faults, a pattern such as SIGKILL; for accuracy, sets; for throughput, training."
        ),
    ] = "",
    as_json: AsJson = False,
) -> None:
    """Run a benchmark. One that judges its results exits with 1 on any failure."""
    folder = checkout() / "benchmarks"
    names = sorted(path.stem for path in folder.glob("[!_]*.py"))
    if name not in names:
        raise BciError(f'there is no benchmark "{name}"; choose from {", ".join(names)}')
    sys.path.insert(0, str(folder.parent))
    benchmark = importlib.import_module(f"benchmarks.{name}")
    if only and "only" not in inspect.signature(benchmark.run).parameters:
        raise BciError(f"the benchmark {name} has no parts to choose with --only")
    result = benchmark.run(only=only) if only else benchmark.run()
    (print_json if as_json else benchmark.show)(result)
    raise typer.Exit(0 if result.get("passed", True) else 1)
