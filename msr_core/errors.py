"""The errors that msr raises. They hold the options of their fix as data, for each interface to spell."""

from dataclasses import dataclass
from typing import Literal

Interface = Literal["python", "cli", "service"]

# `from` cannot be a keyword in Python.
_FLAGS = {"since": "--from"}


@dataclass(frozen=True)
class Option:
    """An option that a message names: a keyword in Python, a flag on the command line, a field in the service."""

    name: str
    """The Python keyword, which is also the service's field."""
    value: object = None
    """The value that was given, or the one to give."""
    flag: str | None = None
    """The flag, where it is not `--` and the name with hyphens."""

    def spelt(self, interface: Interface) -> str:
        """As the user of that interface would type it."""
        if interface == "python":
            return f"`{self.name}`" if self.value is None else f"{self.name}={self.value!r}"
        name = (
            (self.flag or _FLAGS.get(self.name) or f"--{self.name.replace('_', '-')}")
            if interface == "cli"
            else self.name
        )
        if self.value is None:
            return name
        text = str(self.value)
        plain = text and all(char.isalnum() or char in "+,-./:=_" for char in text)
        return f"{name}{' ' if interface == 'cli' else '='}{text if plain else repr(self.value)}"


Part = str | Option


class MsrError(ValueError):
    """A mistake in the input or the request. The message names the cause and the fix.

    Args:
        *parts: The message in pieces: text, and the options that it names.
    """

    def __init__(self, *parts: Part) -> None:
        self.parts = parts
        super().__init__(self.message("python"))

    def message(self, interface: Interface) -> str:
        """The message for the user of one interface.

        Args:
            interface: "python" names keywords, "cli" flags, and "service" the fields of a request.

        Returns:
            The cause and the fix.
        """
        return "".join(
            part.spelt(interface) if isinstance(part, Option) else str(part) for part in self.parts
        )


class ModelFileError(MsrError):
    """A model file that is missing, truncated, foreign or of a newer format."""


class WrongTypeError(MsrError, TypeError):
    """An argument of a type, or with a name, that the function does not take."""
