"""What the tags of a turn restriction mean to a taxi."""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from routing.roads.io.tags.conditions import ALWAYS, MODES, Calendar, Tags, closed_hours

_KINDS = re.compile(r"\b(?:(?:no|only)_(?:left_turn|right_turn|straight_on|u_turn)|no_entry|no_exit)\b")
# These bind nobody to a route: a cab may wait for green.
_HARMLESS = re.compile(r"_on_red\b|^(none|no|give_way|stop)\b")


class Sign(NamedTuple):
    """A restriction such as `no_left_turn`, and the hours of the week in which it binds a taxi."""

    kind: str
    hours: int


def is_restriction(tags: Tags) -> bool:
    """Whether a relation is a turn restriction, for any kind of traffic."""
    return tags.get("type", "").partition(":")[0] == "restriction"


def signs_of(tags: Tags, calendar: Calendar) -> list[Sign] | None:
    """What a relation demands of a taxi, which may be nothing; None if it names no known restriction."""
    values = [value.lower() for key, value in tags.items() if key.partition(":")[0] == "restriction"]
    kinds = sorted({kind for value in values for kind in _KINDS.findall(value)})
    if not kinds:
        return [] if any(map(_HARMLESS.search, values)) else None
    if tags["type"].partition(":")[2] not in ("", "conditional", *MODES):
        return []
    signs = (Sign(kind, closed_hours(_free(tags, kind, calendar))) for kind in kinds)
    return [sign for sign in signs if sign.hours]


def _free(tags: Tags, kind: str, calendar: Calendar) -> int:
    free = ALWAYS
    for mode in ("", *MODES):
        key = f"restriction:{mode}".rstrip(":")
        if mode:
            free = calendar.resolve(tags, ("except", "except:conditional"), partial(_excepts, mode), free)
        free = calendar.resolve(tags, (key, f"{key}:conditional"), partial(_lifts, kind), free)
    if old_style := " ".join(_old_style_times(tags)):
        free |= ALWAYS & ~calendar.when(old_style).maybe
    return free


def _excepts(mode: str, value: str) -> bool | None:
    return mode in re.split(r"[;,\s]+", value) or None


def _lifts(kind: str, value: str) -> bool:
    return kind not in _KINDS.findall(value)


def _old_style_times(tags: Tags) -> Iterator[str]:
    """`day_on` to `hour_off`, which came before `:conditional`, in the syntax of opening hours."""
    if "day_on" in tags and "day_off" in tags:
        yield f"{tags['day_on'][:2].title()}-{tags['day_off'][:2].title()}"
    if "hour_on" in tags and "hour_off" in tags:
        starts, ends = (
            [hour if ":" in hour else f"{hour}:00" for hour in tags[key].split(";")]
            for key in ("hour_on", "hour_off")
        )
        yield ",".join(f"{start}-{end}" for start, end in zip(starts, ends, strict=False))
