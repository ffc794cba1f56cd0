"""What every kind of result shares."""

from typing import Any, Literal

import orjson

Cost = Literal["distance", "time", "wait"]
Strategy = Literal["coordinated", "round-robin", "independent"]


class JsonResult:
    """A dataclass that the command line prints as JSON."""

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to plain data.

        Returns:
            What `--format json` prints, as dicts, lists, text and numbers.
        """
        return dict(orjson.loads(orjson.dumps(self)))
