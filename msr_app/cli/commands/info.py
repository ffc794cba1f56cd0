"""`msr info`: what a model was built from, and how."""

from collections.abc import Iterator
from typing import Any

from msr_app.cli.console import Format, FormatOption, show, show_json
from msr_app.cli.options import ModelArgument

_SOURCES_SHOWN = 5
_SUMMARISED = ("points", "radius_m", "clusterer", "best_drivers", "holdout", "hours", "first_day", "last_day")


def info(model: ModelArgument, output_format: FormatOption = Format.TEXT) -> None:
    """Tell what a model was built from, and how.

    \b
    Examples:
      msr info city.msr
      msr info city.msr --format json
    """
    from msr_app.api import load_model
    from msr_app.cli.wording import input_lines, summary_lines

    record = load_model(model).info
    if output_format is Format.JSON:
        show_json(record)
        return
    more = len(record.sources) - _SOURCES_SHOWN
    sources = ", ".join(record.sources[:_SOURCES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
    settings = {name: value for name, value in record.settings.items() if name not in _SUMMARISED}
    show([f"Built by msr {record.msr_version} from {sources}", "", *summary_lines(record), ""])
    show([*input_lines(record), "", "Settings", *_settings({"cleaning": record.cleaning, **settings})])
    show(
        ["", *(f"Warning at the build: {warning}" for warning in record.warnings)] if record.warnings else []
    )


def _settings(settings: dict[str, Any]) -> Iterator[str]:
    from textwrap import wrap

    groups = {name: value for name, value in settings.items() if isinstance(value, dict)}
    groups["other"] = {name: value for name, value in settings.items() if name not in groups}
    for group, values in groups.items():
        pairs = " ".join(f"{name}={value}".replace(" ", "") for name, value in values.items())
        yield from wrap(pairs, 100, initial_indent=f"  {group:<10}", subsequent_indent=" " * 12)
