"""Read a request, and turn what is wrong with it into a status and one message."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, TypeVar
from urllib.parse import parse_qsl

import orjson
from fastapi import HTTPException, Request, Response
from pydantic import BaseModel, ValidationError
from starlette.requests import ClientDisconnect

from msr_app.geocoding.place import GeocoderError
from msr_app.output.escaping import printable
from msr_core.errors import MsrError

Asked = TypeVar("Asked", bound=BaseModel)

# What common proxies allow, and many times the longest sensible query.
_LONGEST_QUERY = 8192
_LONGEST_MESSAGE = 1000


class ErrorBody(BaseModel):
    """The body of every error."""

    detail: str


def from_query(kind: type[Asked], request: Request) -> Asked:
    """The request in a URL."""
    query = request.scope["query_string"]
    if len(query) > _LONGEST_QUERY:
        raise HTTPException(414, f"The query is longer than {_LONGEST_QUERY:,} bytes. Shorten it.")
    pairs = parse_qsl(query.decode(errors="replace"), keep_blank_values=True)
    avoid = [value for name, value in pairs if name == "avoid"]
    pairs = [pair for pair in pairs if pair[0] != "avoid"]
    values: dict[str, Any] = dict(pairs)
    if len(values) < len(pairs):
        doubled = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise MsrError(f"{doubled!r} is given more than once. Give it once, or POST a batch.")
    return validated(kind, values | {"avoid": avoid} if avoid else values)


async def from_body(kind: type[Asked], request: Request, most_bytes: int) -> Asked:
    """The request in a JSON body, of which no more than the cap is ever held."""
    if request.scope["query_string"]:
        raise MsrError("A POST takes its options in the JSON body. Move them there from the URL.")
    too_large = HTTPException(413, f"The body is larger than {most_bytes:,} bytes. Split the batch.")
    if int(request.headers.get("content-length", 0)) > most_bytes:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > most_bytes:
                raise too_large
        values = orjson.loads(body)
    except ClientDisconnect:
        raise HTTPException(400, "The body was cut off.") from None
    except orjson.JSONDecodeError as error:
        raise HTTPException(400, f"The body is not JSON: {error}.") from None
    if not isinstance(values, dict):
        raise MsrError('The body is not a JSON object. Send {"at": [LAT, LON]} or {"batch": [...]}.')
    return validated(kind, values)


def validated(kind: type[Asked], values: dict[str, Any]) -> Asked:
    """A request from its fields, or an error that names the first one at fault."""
    try:
        return kind.model_validate(values)
    except ValidationError as invalid:
        first = invalid.errors()[0]
    name, *inner = first["loc"]
    path = f"{name}{''.join(f'[{part}]' if isinstance(part, int) else f'.{part}' for part in inner)}"
    if first["type"] == "extra_forbidden":
        known = ", ".join(kind.model_fields)
        hint = " A location is at=LAT,LON." if name in ("lat", "lon") and "at" in kind.model_fields else ""
        raise MsrError(f"There is no option {path[:80]!r}. Choose from {known}.{hint}")
    if inner and name != "batch":
        # Pydantic reports on each type that the option could have had.
        about = kind.model_fields[str(name)].description
        raise MsrError(f"{name} cannot be {str(values[str(name)])[:80]}. {about}")
    if first["type"] == "literal_error":
        raise MsrError(f"{path} cannot be {str(first['input'])[:80]!r}. Choose {first['ctx']['expected']}.")
    raise MsrError(f"{path}: {first['msg']}.")


async def on_error(_: Request, error: MsrError) -> Response:
    """The answer to a mistake, which names the fields of a request."""
    return _error(502 if isinstance(error, GeocoderError) else 422, error.message("service"))


async def misdirected(request: Request, error: HTTPException) -> Response:
    """The answer to an unknown path or method."""
    message = f"There is no {request.method} {request.scope['path']}. /docs lists what the service answers."
    return _error(error.status_code, message, error.headers)


def _error(status: int, message: str, headers: Mapping[str, str] | None = None) -> Response:
    message = printable(message)
    if len(message) > _LONGEST_MESSAGE:
        message = f"{message[: _LONGEST_MESSAGE // 2]} ... {message[-_LONGEST_MESSAGE // 2 :]}"
    return Response(orjson.dumps({"detail": message}), status, headers, media_type="application/json")
