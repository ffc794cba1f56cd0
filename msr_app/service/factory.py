"""The way into the service, which can be imported without the `serve` extra."""

from __future__ import annotations

from collections.abc import Mapping
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from msr_app.api import Model
from msr_app.service.settings import ServiceSettings
from msr_core.checking import checked, settings_from
from msr_core.errors import MsrError

if TYPE_CHECKING:
    from fastapi import FastAPI


def require_extra() -> None:
    """Say how to install the service's libraries where they are missing."""
    if not all(map(find_spec, ("fastapi", "fastapi_offline", "uvicorn"))):
        raise MsrError('The service needs the `serve` extra. In a clone of msr, run: pip install ".[serve]"')


@checked
def create_app(model: Model, *, settings: ServiceSettings | Mapping[str, Any] | None = None) -> FastAPI:
    """Make the ASGI application behind `msr serve`. Its kernels are compiled before it returns.

    Args:
        model: The model to serve.
        settings: The caps and defaults.

    Returns:
        A FastAPI application with a fleet of its own.

    Raises:
        MsrError: If the `serve` extra is not installed.
    """
    require_extra()
    from msr_app.service.app import make_app

    return make_app(model, settings_from(ServiceSettings, settings, "settings"))
