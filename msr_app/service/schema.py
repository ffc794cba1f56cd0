"""Describe the routes for OpenAPI.

The routes read their own requests, since FastAPI's injection costs more than the default query itself.
"""

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from msr_app.cruising.results import Cruise
from msr_app.geocoding.place import Place
from msr_app.recommendation.results import Recommendation
from msr_app.service.errors import ErrorBody

MEDIA_TYPES = {
    "json": "application/json",
    "geojson": "application/geo+json",
    "gpx": "application/gpx+xml",
    "csv": "text/csv; charset=utf-8",
}
_ERRORS: dict[int | str, str] = {
    "4XX": "A mistake in the request, or more than the service allows.",
    502: "The Nominatim server gave no answer.",
    503: "Too many requests are waiting.",
}


@dataclass(frozen=True)
class Answer(Recommendation):
    """The advice for one place and time. Where there is none, `routes` is empty and `warnings` says why."""

    address: Place | None = None


@dataclass(frozen=True)
class CruiseAnswer(Cruise):
    """The cruise for one place and time. Where there is none, `routes` is empty and `warnings` says why."""

    address: Place | None = None


def responses(answer: Any, asked: type[BaseModel]) -> dict[int | str, dict[str, Any]]:
    """An answer in each of a request's formats, and the errors."""
    formats = asked.model_json_schema()["properties"]["format"]["enum"]
    return {
        200: {"model": answer, "content": {MEDIA_TYPES[each]: {} for each in formats}},
        **{status: {"model": ErrorBody, "description": about} for status, about in _ERRORS.items()},
    }


def parameters(asked: type[BaseModel], examples: dict[str, str]) -> dict[str, Any]:
    """A request's options as those of a URL, where each has its first and simplest type."""
    listed = []
    for name, field in asked.model_json_schema()["properties"].items():
        about = {"description": field.pop("description", "")}
        about |= {"example": examples[name]} if name in examples else {}
        if name != "batch":
            listed.append({"name": name, "in": "query", "schema": field.get("anyOf", [field])[0], **about})
    return {"parameters": listed}


def body(asked: type[BaseModel], example: dict[str, Any]) -> dict[str, Any]:
    """A request as a JSON body."""
    schema = asked.model_json_schema()
    schema["properties"]["batch"]["anyOf"][0]["items"] = schema.pop("$defs")["Row"]
    content = {MEDIA_TYPES["json"]: {"schema": schema, "example": example}}
    return {"requestBody": {"required": True, "content": content}}
