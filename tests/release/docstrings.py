"""What a public docstring must say, in Google's style. It is read from the source: a dataclass makes one up."""

import ast
import dataclasses
import inspect
import re
import textwrap
from itertools import pairwise

from tests.release.signatures import methods, properties, public_fields


def public_objects(package):
    """Every exported function and class, and the classes' methods and properties, by name."""
    found = {}
    for name in package.__all__:
        found[name] = thing = getattr(package, name)
        if inspect.isclass(thing):
            found |= {
                f"{name}.{member}": each for member, each in (methods(thing) | properties(thing)).items()
            }
    return found


def omissions(thing):
    """What the docstring of a function, class or property leaves out."""
    if inspect.isclass(thing):
        return list(_class_omissions(thing))
    text = inspect.getdoc(thing) or ""
    if not text.strip():
        return ["a docstring"]
    if not inspect.isroutine(thing) or not callable(thing):
        return []
    missing = list(_argument_omissions(thing, text))
    returns = inspect.signature(thing).return_annotation not in (None, "None")
    return missing + (["Returns"] if returns and not _section(text, "Returns|Yields") else [])


def _argument_omissions(function, text):
    signature = inspect.signature(function).parameters
    described = _entries(text, "Args|Keyword Args")
    for name, each in signature.items():
        # Keywords may be described one by one, in place of the `**options` that gathers them.
        spelt_out = each.kind is each.VAR_KEYWORD and described - signature.keys()
        if name not in {"self", *described} and not spelt_out:
            yield f"Args: {name}"
    if not any(each.kind is each.VAR_KEYWORD for each in signature.values()):
        yield from (f"the removal of Args: {name}" for name in sorted(described - signature.keys()))


def _class_omissions(cls):
    own = [base for base in cls.__mro__ if base.__module__ not in ("builtins", "typing")]
    trees = [ast.parse(textwrap.dedent(inspect.getsource(base))).body[0] for base in own]
    texts = [ast.get_docstring(tree) or "" for tree in trees]
    if not texts[0]:
        yield "a docstring"
    if dataclasses.is_dataclass(cls):
        described = {name for text in texts for name in _entries(text, "Attributes|Args")}
        described |= {name for tree in trees for name in _fields_with_docstrings(tree)}
        yield from (f"Attributes: {name}" for name in public_fields(cls) if name not in described)
    elif "__init__" in vars(cls):
        yield from _argument_omissions(cls.__init__, f"{texts[0]}\n{inspect.getdoc(cls.__init__)}")


def _fields_with_docstrings(tree):
    for field, following in pairwise(tree.body):
        match field, following:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str())):
                yield name


def _section(text, headings):
    return "".join(re.findall(rf"^(?:{headings}):\n((?:(?: .*)?\n)*)", f"{text}\n", re.MULTILINE)).strip("\n")


def _entries(text, headings):
    """The names that a section describes. One entry may have several: `lat, lon: In degrees.`"""
    heads = re.findall(r"^ {4}([*\w][*\w, ]*?)(?: \(.*?\))?:(?: +|\n {5,})\S", _section(text, headings), re.M)
    return {name.strip("* ") for head in heads for name in head.split(",")}
