"""What a model was built from, and how."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class ModelInfo:
    """A model's record of itself."""

    msr_version: str
    tz: str
    """The city's time zone."""
    days: list[str]
    """The local dates of the pick-ups that it learnt from."""
    sources: list[str]
    """The names of the input files."""
    roads: str
    """Where the map came from."""
    estimated: bool
    """Whether the chances come from trip records, which show no vacant driving."""
    points: int
    pickups: int
    """The pick-ups that it learnt from."""
    coverage: float
    """The share of them that lie in the points' discs."""
    settings: dict[str, Any]
    cleaning: dict[str, Any]
    ingest: dict[str, Any]
    """The quality report of the whole input."""
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The record as `msr info --format json` prints it."""
        return asdict(self)
