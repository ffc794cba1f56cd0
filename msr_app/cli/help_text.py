"""Help in a user's words: without the Python types and the inequalities that Typer adds."""

import re
from typing import Any

from typer.core import TyperCommand

_RANGES = {r"(\d+)<=x<=(\d+)": r"\1 to \2", r"x>=(\d+)": r"at least \1"}


class PlainCommand(TyperCommand):
    """A command whose arguments go by their names alone."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [re.sub(r"\{(.*?)(?:\.\.\.)?\}", r"\1", piece) for piece in super().collect_usage_pieces(ctx)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for kind in ("argument", "option"):
            found = (
                each.get_help_record(ctx) for each in self.get_params(ctx) if each.param_type_name == kind
            )
            if records := [_plain(kind, *record) for record in found if record]:
                with formatter.section(f"{kind.title()}s"):
                    formatter.write_dl(records)


def _plain(kind: str, name: str, text: str) -> tuple[str, str]:
    for inequality, words in _RANGES.items():
        text = re.sub(inequality, words, text)
    return name.partition(" ")[0] if kind == "argument" else re.sub(r"[<\[](.*\|.*)[>\]]", r"\1", name), text
