"""Options that take several files after one flag, as a shell pattern gives them: `--train a.fif b.fif`."""

from typing import Any

from typer.core import TyperCommand


class SeveralFiles(TyperCommand):
    """For the options whose metavar is FILE... The files end at the next flag or `name:=value`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        flags = {flag for option in self.params if option.metavar == "FILE..." for flag in option.opts}
        spread: list[str] = []
        flag = None
        for word in args:
            if word.startswith("-") or ":=" in word:
                flag = word if word in flags else None
            elif flag and spread[-1] != flag:
                spread.append(flag)
            spread.append(word)
        return super().parse_args(ctx, spread)
