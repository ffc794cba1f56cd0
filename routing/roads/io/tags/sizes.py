"""Limits of weight and size, and the taxi that is held against them."""

import re

# A large saloon car, in tonnes and metres.
TAXI_SIZE = {"weight": 2.0, "weightrating": 2.5, "axleload": 1.1, "length": 4.8, "width": 1.8, "height": 1.7}

_UNITS = {
    **dict.fromkeys(("", "m", "t", "ton", "tons", "tonnes"), 1.0),
    **{"kg": 0.001, "lbs": 0.000_453_6, "st": 0.9072, "cm": 0.01, "ft": 0.3048, "'": 0.3048},
}


def amount(text: str) -> float | None:
    """A weight in tonnes or a length in metres, such as `3.5`, `6000 lbs` or `6'6"`; None if it is neither."""
    found = re.fullmatch(r"(\d+(?:\.\d+)?) *([a-z]*|')(?: *(\d+)\")?", text.strip().lower())
    if not found or found[2] not in _UNITS:
        return None
    return float(found[1]) * _UNITS[found[2]] + 0.0254 * float(found[3] or 0)
