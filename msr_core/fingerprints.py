"""Fingerprints of what a kernel's machine code is made from.

numba copies callees and constants into that code, wherever they are defined. So a fingerprint follows every name
that the kernel reads. It leaves out comments, docstrings, line numbers and the rest of the files.
"""

import hashlib
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np


def code_fingerprint(kernel: Any) -> bytes:
    """A digest of a compiled function, its options, and all that it calls and reads."""
    config: Any = numba.config
    compiler = (numba.__version__, np.__version__, config.BOUNDSCHECK, int(config.OPT))
    return hashlib.sha256(repr([compiler, *_facts(kernel, (), [])]).encode()).digest()


def type_fingerprint(kind: Any) -> str:
    """A numba type in words. Its own name leaves out a named tuple's fields, which the code reads by position."""
    parts = getattr(kind, "types", ())
    named = getattr(kind, "instance_class", None)
    return repr([str(kind), *(_facts(named, (), []) if named else ()), *map(type_fingerprint, parts)])


def _facts(value: Any, names: tuple[str, ...], seen: list[object]) -> Iterator[object]:
    """What the compiler can learn from a value, in code that mentions these names."""
    if numba.extending.is_jitted(value):
        yield sorted(value.targetoptions.items()), value.locals
        yield from _facts(value.py_func, names, seen)
    elif isinstance(value, FunctionType):
        yield value.__module__, value.__qualname__
        if value not in seen and not _is_library(value.__module__):
            seen.append(value)
            yield from _function_facts(value, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        if not _is_library(value.__name__):
            yield from _named_facts(vars(value), names, seen)
    elif isinstance(value, type):
        yield value.__module__, value.__qualname__
        # What named tuples and enumerations are made of.
        yield [getattr(value, name, None) for name in ("_fields", "_field_defaults", "__members__")]
    elif isinstance(value, tuple):
        yield len(value)
        for part in (type(value), *value):
            yield from _facts(part, names, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.strides, hashlib.sha256(value.tobytes()).digest()
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, np.generic):
        # Its repr depends on numpy's print options.
        yield value.dtype, value.tobytes()
    elif hasattr(value, "__wrapped__"):
        yield from _facts(value.__wrapped__, names, seen)
    else:
        yield value


def _function_facts(function: FunctionType, seen: list[object]) -> Iterator[object]:
    codes = list(_with_nested(function.__code__))
    names = tuple(sorted({name for code in codes for name in code.co_names}))
    for code in codes:
        yield code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames, code.co_argcount
        constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
        yield from _facts(tuple(each for each in constants if not _is_docstring(each, function)), (), seen)
    enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
    yield from _facts((function.__defaults__, enclosed), names, seen)
    yield from _named_facts(function.__globals__, names, seen)


def _named_facts(namespace: dict[str, Any], names: tuple[str, ...], seen: list[object]) -> Iterator[object]:
    for name in names:
        if name in namespace:
            value = namespace[name]
            # Modules may hold each other, so a path through them uses each name once.
            others = tuple(each for each in names if each != name) if isinstance(value, ModuleType) else names
            yield name
            yield from _facts(value, others, seen)


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_nested(constant)


def _is_docstring(constant: object, function: FunctionType) -> bool:
    return isinstance(constant, str) and constant is function.__doc__


def _is_library(module: str) -> bool:
    """Whether the versions of the compiler and of Python vouch for a module."""
    return module.partition(".")[0] in ("numba", "numpy", "math")
