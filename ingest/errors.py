"""The errors that ingesting raises."""

from msr_core.errors import MsrError


class IngestError(MsrError):
    """Input that cannot be read or cannot serve. The message names the cause and the fix."""


class UnusableFileError(IngestError):
    """A file that holds no taxi data of use. Beside files that do, it is skipped and reported."""
