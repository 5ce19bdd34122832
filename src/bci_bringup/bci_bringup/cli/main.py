"""The `bci` command, and the one place where a user's mistake becomes one line.

It imports little, so that a stop is quick and a failure to load the rest is explained too.
"""

import io
import sys

from bci_core.errors import explanation


def main() -> None:
    arguments = sys.argv[1:]
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # The terminal may lack a letter of some name.
    try:
        if arguments[:1] == ["stop"] and "--help" not in arguments:
            from bci_bringup.cli.services import stop

            stop(arguments[1:])
            sys.exit(0)
        from bci_bringup.cli.app import run

        sys.exit(run(arguments))
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        if not (line := explanation(error)):
            raise
        print(f"error: {line}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
