"""The error that this package raises."""

from msr_core.errors import MsrError


class RoadsError(MsrError):
    """A map, a download or a location that cannot serve. The message names the cause and the fix."""
