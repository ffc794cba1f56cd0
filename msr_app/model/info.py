"""What a model was built from, and how."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from typing import Any, TypeVar

from msr_app.model.settings import BuildSettings

Record = TypeVar("Record")


@dataclass(frozen=True, kw_only=True)
class ModelInfo:
    """A model's record of itself: `Model.info`."""

    msr_version: str
    """The version of msr that built it."""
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
    """How many pick-up points it has."""
    pickups: int
    """The pick-ups that it learnt from."""
    coverage: float
    """The share of them that lie in the points' discs."""
    settings: dict[str, Any]
    """The arguments of `build`, and the fields of its `BuildSettings`."""
    cleaning: dict[str, Any]
    """The fields of the `CleaningSettings` that its data was cleaned with."""
    ingest: dict[str, Any]
    """The quality report of the whole input."""
    warnings: list[str]
    """What the build warned of."""
    turns: bool = False
    """Whether its routes keep to the legal turns. Those of a model of format 1 turn freely."""
    offline_stage: str = "branch and bound"
    """What grew its candidates."""
    map_report: dict[str, Any] = field(default_factory=dict)
    """Counts of what the map held, and of what could not be used."""
    matching: dict[str, Any] = field(default_factory=dict)
    """How much of the vacant driving was matched to the streets, and why the rest was not."""

    def to_dict(self) -> dict[str, Any]:
        """Convert the record to plain data.

        Returns:
            What `msr info --format json` prints.
        """
        return asdict(self)

    def build_settings(self) -> BuildSettings:
        """Rebuild the thresholds that the model was built with.

        Returns:
            The stored values, and today's default for any threshold that did not exist then.
        """
        return from_stored(BuildSettings, self.settings)


def from_stored(kind: type[Record], stored: Mapping[str, Any]) -> Record:
    """A dataclass from its JSON. A field that is missing takes its default, and one that has gone is ignored."""
    values = {}
    for known in fields(kind):  # type: ignore[arg-type]
        if known.name in stored:
            value, nested = stored[known.name], known.type
            if isinstance(nested, type) and is_dataclass(nested):
                value = from_stored(nested, value)
            values[known.name] = tuple(value) if isinstance(known.default, tuple) else value
    return kind(**values)
