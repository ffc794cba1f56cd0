"""The facts that a Python program may rely on: names, members, parameters and exceptions' bases."""

import dataclasses
import inspect
import typing
from functools import cached_property
from pathlib import Path

# Its arguments are of internal types, so no program can call it.
_INTERNAL = {"Fleet.dispatch"}
_PROTOCOLS = ("__len__", "__iter__", "__getitem__", "__contains__", "__enter__", "__call__", "__fspath__")


def python_surface(package):
    """The facts about everything that a package exports, by name."""
    surface = {
        "msr_app": [f"has {name}" for name in (*package.__all__, "__version__") if hasattr(package, name)]
    }
    for name in package.__all__:
        thing = getattr(package, name)
        if inspect.isclass(thing):
            surface[name] = list(_class_facts(thing))
            surface |= {f"{name}.{member}()": call_facts(each) for member, each in methods(thing).items()}
        if inspect.isfunction(thing) or has_public_constructor(thing):
            surface[f"{name}()"] = call_facts(thing)
    return surface


def has_public_constructor(thing):
    return inspect.isclass(thing) and not issubclass(thing, BaseException) and thing.__name__ != "Model"


def methods(cls):
    """A class's public methods, by name."""
    return {name: each for name, each in _members(cls).items() if inspect.isroutine(each) and callable(each)}


def properties(cls):
    """A class's public properties, by name."""
    return {
        name: each for name, each in _members(cls).items() if isinstance(each, property | cached_property)
    }


def public_fields(cls):
    """The names of a dataclass's public fields."""
    names = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    return [name for name in names if _is_public(cls, name)]


def _members(cls):
    inherited = {*dir(Exception), *dir(tuple)} if issubclass(cls, BaseException | tuple) else set()
    names = [name for name in dir(cls) if name not in {*inherited, *public_fields(cls)}]
    return {name: getattr(cls, name) for name in names if _is_public(cls, name)}


def _is_public(cls, name):
    if name.startswith("_") or f"{cls.__name__}.{name}" in _INTERNAL:
        return False
    # Model's methods are public. Its other attributes, and its constructor, hold the stages' own objects.
    return cls.__name__ != "Model" or name == "info" or inspect.isfunction(getattr(cls, name, None))


def _class_facts(cls):
    yield from (f"has {name}" for name in (*public_fields(cls), *properties(cls)))
    yield from (f"has {name}" for name in _PROTOCOLS if any(name in vars(base) for base in cls.__mro__))
    if issubclass(cls, BaseException):
        yield from (f"is a {base.__name__}" for base in cls.__mro__[1:-1])
    elif dataclasses.is_dataclass(cls):
        yield "is a dataclass"
        if cls.__eq__ is not object.__eq__:
            yield "compares by value"


def parameters(function):
    """The parameters, without `self`, and with `**options: Unpack[...]` spelt out as its keywords."""
    for each in inspect.signature(function).parameters.values():
        hint = each.annotation
        if each.kind is each.VAR_KEYWORD and isinstance(hint, str) and "Unpack[" in hint:
            hint = eval(hint, inspect.unwrap(function).__globals__)
        if typing.get_origin(hint) is typing.Unpack:
            (options,) = typing.get_args(hint)
            for name in options.__annotations__:
                default = each.empty if name in options.__required_keys__ else ...
                yield inspect.Parameter(name, each.KEYWORD_ONLY, default=default)
        elif each.name != "self":
            yield each


def call_facts(function):
    """How a function, or a class's constructor, may be called."""
    fields = dataclasses.fields(function) if dataclasses.is_dataclass(function) else ()
    made = {field.name: field.default_factory() for field in fields if callable(field.default_factory)}
    facts = []
    for position, each in enumerate(parameters(function), 1):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            facts.append(f"takes any {each.kind.description} arguments")
            continue
        if each.kind is not each.KEYWORD_ONLY:
            facts.append(f"takes {each.name} in position {position}")
        if each.kind is not each.POSITIONAL_ONLY:
            facts.append(f"takes {each.name} by keyword")
        if each.default is each.empty:
            facts.append(f"requires {each.name}")
        elif each.default is not ...:
            facts.append(f"defaults {each.name} to {_spelt(made.get(each.name, each.default))}")
    return facts


def _spelt(default):
    """A default, in words that a move of its module or a new field of its class leaves alone."""
    if dataclasses.is_dataclass(default) and default == type(default)():
        return f"{type(default).__name__}()"
    if isinstance(default, str) and ". " in default:
        return "some prose"  # Like any message, it may be reworded.
    if isinstance(default, Path):
        return "a path on the user's machine"
    return "a function" if callable(default) else repr(default)
