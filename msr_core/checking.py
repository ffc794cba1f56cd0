"""Answer an argument of the wrong type with a `WrongTypeError` that names it, going by the annotations."""

import inspect
import os
import reprlib
import sys
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import fields, is_dataclass
from difflib import get_close_matches
from functools import wraps
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, Unpack, get_args, get_origin

from msr_core.errors import MsrError, Option, WrongTypeError

Checked = TypeVar("Checked")
Settings = TypeVar("Settings")

# What passes for each of these types, and the words for it.
_KINDS: dict[Any, tuple[Any, str]] = {
    NoneType: (NoneType, "None"),
    str: (str, "text"),
    bool: (bool, "True or False"),
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
    Path: (os.PathLike, "a path"),
    os.PathLike: (os.PathLike, "a path"),
    Mapping: (Mapping, "a dict with keys of text"),
    dict: (dict, "a dict with keys of text"),
    Callable: (Callable, "a function"),
}


def checked(public: Checked) -> Checked:
    """Have a function, or a class's constructor and public methods, name the argument that made a call fail.

    The arguments are looked at only after a failure. So a call that works pays nothing, and may be lenient.
    """
    if isinstance(public, type):
        for name, member in list(vars(public).items()):
            if name == "__init__" or not name.startswith("_"):
                if isinstance(member, classmethod):
                    setattr(public, name, classmethod(checked(member.__func__)))
                elif inspect.isfunction(member):
                    setattr(public, name, checked(member))
        return public
    function: Any = public

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            return function(*arguments, **keywords)
        except MsrError:
            raise
        except Exception as error:
            if fault := _fault(function, arguments, keywords):
                raise fault from error
            raise

    return call  # type: ignore[return-value]


def checked_settings(kind: type[Settings]) -> type[Settings]:
    """Have a keyword-only dataclass refuse a wrong type at once, and take a dict for settings that it holds."""
    initialise, hints = kind.__init__, {each.name: each.type for each in fields(kind)}  # type: ignore[arg-type]

    @wraps(initialise)
    def converting(self: Any, *arguments: Any, **given: Any) -> None:
        known = {name: _converted(name, value, hints[name]) for name, value in given.items() if name in hints}
        initialise(self, *arguments, **given | known)

    kind.__init__ = converting  # type: ignore[method-assign]
    return checked(kind)


def settings_from(kind: type[Settings], given: object, name: str) -> Settings:
    """The settings that the argument `name` stands for: themselves, a dict of their fields, or the defaults."""
    if isinstance(given, kind):
        return given
    if not isinstance(given, Mapping | None):
        raise wrong_type(name, given, f"{kind.__name__} or a dict")
    if fault := _unknown(given or {}, [each.name for each in fields(kind)], kind.__name__):  # type: ignore[arg-type]
        raise fault
    return kind(**given or {})


def wrong_type(name: str, value: object, wanted: str) -> WrongTypeError:
    """The error for an argument that is not what is `wanted`."""
    plain = isinstance(value, str | int | float | list | tuple | None)
    return WrongTypeError(
        Option(name), f" takes {wanted}, not {reprlib.repr(value) if plain else type(value).__name__}."
    )


def _converted(name: str, value: Any, hint: Any) -> Any:
    """A field's value as plain data of its declared type, which JSON can hold and equality can compare."""
    if isinstance(hint, type) and is_dataclass(hint):
        return settings_from(hint, value, name)
    if type(value).__module__ == "numpy":
        value = value.tolist()
    if get_origin(hint) is tuple and isinstance(value, list | tuple):
        return tuple(_converted(name, each, get_args(hint)[0]) for each in value)
    if hint is int and isinstance(value, float) and value.is_integer():
        return int(value)
    if hint is Path and isinstance(value, str):
        return Path(value)
    if not _fits(value, hint):
        raise wrong_type(name, value, _wanted(hint))
    return value


def _fault(function: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> WrongTypeError | None:
    signature, called = inspect.signature(function), function.__qualname__.removesuffix(".__init__")
    hints: dict[str, Any] = {}
    for name, parameter in signature.parameters.items():
        hint = _resolved(parameter.annotation, function)
        hints |= get_args(hint)[0].__annotations__ if get_origin(hint) is Unpack else {name: hint}
    names = [name for name in hints if name not in ("self", "cls")]
    if fault := _unknown(keywords, names, called):
        return fault
    try:
        given = signature.bind(*arguments, **keywords).arguments | keywords
    except TypeError as error:
        return WrongTypeError(f"{called}: {error}. It takes {', '.join(names) or 'no argument'}.")
    wrong = (name for name in names if name in given and not _fits(given[name], hints[name]))
    return next((wrong_type(name, given[name], _wanted(hints[name])) for name in wrong), None)


def _unknown(given: Iterable[Any], known: list[str], owner: str) -> WrongTypeError | None:
    for name in given:
        if name not in known:
            close = get_close_matches(str(name), known, n=1)
            advice = f"Did you mean {close[0]!r}?" if close else f"It takes {', '.join(known) or 'none'}."
            return WrongTypeError(f"{owner} has no option {name!r}. {advice}")
    return None


def _resolved(hint: Any, function: Any) -> Any:
    """An annotation as a type. One that names a library which loads late rules nothing out."""
    try:
        while isinstance(hint, str):
            hint = eval(hint, vars(sys.modules[function.__module__]))
    except (NameError, TypeError):
        return Any
    return Any if hint is inspect.Parameter.empty else hint


def _fits(value: Any, hint: Any) -> bool:
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType):
        return any(_fits(value, part) for part in parts)
    if kind is Literal:
        return isinstance(value, str)
    if kind in (Mapping, dict) and parts:
        return isinstance(value, Mapping) and all(_fits(key, parts[0]) for key in value)
    if kind in _KINDS:
        return isinstance(value, _KINDS[kind][0])
    if kind is Any or not isinstance(kind, type):
        return True
    if not issubclass(kind, Collection):
        return isinstance(value, kind)
    items = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(items, list | tuple | range):
        return False
    return kind.__module__ == "numpy" or all(
        any(_fits(item, part) for part in parts if part is not ...) for item in items
    )


def _wanted(hint: Any) -> str:
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType):
        return " or ".join(dict.fromkeys(_wanted(part) for part in parts if part is not NoneType))
    if kind is Literal:
        return " or ".join(map(repr, parts))
    if kind in _KINDS:
        return _KINDS[kind][1]
    if kind.__module__ == "numpy" or (parts and parts[0] in (int, float)):
        return "a list of numbers"
    if parts:
        return f"a list of {_wanted(parts[0]).replace('a ', '')}"
    # An internal base class may go by the name of its public form.
    return f"a {getattr(kind, '_public_name', kind.__name__)}"
