"""The errors that ingesting raises, and the options that they name."""

from collections.abc import Mapping

from msr_core.errors import Interface, MsrError, Option, Part, WrongTypeError

Message = tuple[Part, ...]


class IngestError(MsrError):
    """Input that cannot be read or cannot serve. The message names the cause and the fix."""


class UnusableFileError(IngestError):
    """A file that holds no taxi data of use. Beside files that do, it is skipped and reported."""


class OptionTypeError(IngestError, WrongTypeError):
    """A reading option or a threshold of the wrong type."""


class ListOption(Option):
    """An option that takes a list or a dict in Python, and items between commas on the command line."""

    def spelt(self, interface: Interface) -> str:
        """As the user of that interface would type it."""
        if interface == "python" or not isinstance(self.value, list | Mapping):
            return super().spelt(interface)
        items = (
            map("{0[0]}={0[1]}".format, self.value.items()) if isinstance(self.value, Mapping) else self.value
        )
        return Option(self.name, ",".join(map(str, items)), self.flag).spelt(interface)


class Switch(Option):
    """An option that is True in Python, and a bare flag on the command line."""

    def spelt(self, interface: Interface) -> str:
        """As the user of that interface would type it."""
        return Option(self.name, True if interface == "python" else None).spelt(interface)


def with_columns(*roles: str, **columns: str | int) -> Option:
    """The option that names these columns, and leaves those of `roles` to the user."""
    return ListOption("columns", dict.fromkeys(roles, "COLUMN") | columns or None)


def with_thresholds(**values: object) -> Option:
    """The option that sets these thresholds of cleaning."""
    return ListOption("cleaning", values or None, "--clean")


def for_report(*parts: Part) -> str:
    """A message as a report stores it, with the command line's flags."""
    return MsrError(*parts).message("cli")
