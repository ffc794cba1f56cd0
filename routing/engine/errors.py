"""The error that the engine raises."""

from msr_core.errors import MsrError


class EngineError(MsrError):
    """A problem that is malformed or too large. The message names the cause and the fix."""
