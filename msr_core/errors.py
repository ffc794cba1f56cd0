"""The errors that the public API raises."""

from collections.abc import Iterator
from contextlib import contextmanager


class MsrError(ValueError):
    """A mistake in the input or the request. The message names the cause and the fix."""


class ModelFileError(MsrError):
    """A model file that is missing, truncated, foreign or of a newer format."""


@contextmanager
def translated(*stage_errors: type[Exception]) -> Iterator[None]:
    """Raise a stage's own errors as `MsrError`, so that programs catch one class."""
    try:
        yield
    except stage_errors as error:
        raise MsrError(str(error)) from error
