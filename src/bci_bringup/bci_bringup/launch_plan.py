"""Plans a task for `nodes.launching`: a JSON request on standard input, the answer on standard output."""

import json
import sys
from typing import Any

from bci_core.errors import explanation


def main() -> None:
    answer: dict[str, Any]
    try:
        from bci_bringup.cli.output import log_to_stderr
        from bci_bringup.tasks import launch

        log_to_stderr()
        request = json.load(sys.stdin)
        answer = (
            launch.plan_launch(**request) if "folder" in request else launch.describe_arguments(**request)
        )
    except ModuleNotFoundError as error:
        answer = {
            "error": f"the workspace was built with {sys.executable}, which lacks {error.name}; "
            "activate the suite's virtual environment, and build again with: python -m colcon build"
        }
    except Exception as error:
        if not (line := explanation(error)):
            raise
        answer = {"error": line}
    except KeyboardInterrupt:
        answer = {"error": "interrupted"}
    print(f"\n{json.dumps(answer)}")


if __name__ == "__main__":
    main()
