"""`msr solve`: the bare engine, on problems in a JSON file."""

from __future__ import annotations

import json
import sys
from collections import Counter
from collections.abc import Iterator
from enum import StrEnum
from itertools import cycle, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from msr_app.cli.console import Format, FormatOption, progress_bars, show, show_json, warn
from msr_app.units import parse_seconds
from msr_core.errors import MsrError, Option
from routing.engine.clock import Clock
from routing.engine.problem import MAX_CABS, Rules

if TYPE_CHECKING:
    from msr_core.arrays import Floats
    from routing.engine.bp_growth.growth import Grouping

Answer = dict[str, Any]

# A budget bounds the search, but not the time and memory of printing a route for each length and cab.
_MAX_STOPS_PRINTED = 10_000_000


class Method(StrEnum):
    """How the engine finds the route."""

    AUTO = "auto"
    GROWTH = "growth"
    SEARCH = "search"


def solve(
    file: Annotated[
        Path, typer.Argument(metavar="FILE.json", help="A problem, or a list of problems; - reads stdin.")
    ],
    method: Annotated[
        Method,
        typer.Option(help="growth is the paper's exhaustive BP-Growth; search is as exact, and scales."),
    ] = Method.AUTO,
    cabs: Annotated[
        int | None,
        typer.Option(
            metavar="K",
            min=1,
            max=MAX_CABS,
            help="Add routes for K cabs: the best from each first stop, in turns.",
        ),
    ] = None,
    each_length: Annotated[
        bool, typer.Option("--each-length", help="Add the best route of each number of stops.")
    ] = False,
    budget: Annotated[
        str, typer.Option(metavar="TIME", help="For each problem. After it, the best route so far is given.")
    ] = "60s",
    output_format: FormatOption = Format.JSON,
) -> None:
    """Find the route of least expected cost, given probabilities and a matrix of distances or times.

    \b
    A problem (indices start at 0; only the first four keys are required):
      {"probabilities": [0.5, 0.3, 0.8], "matrix": [[0, 5, 9], [5, 0, 1], [9, 1, 0]],
       "start": [2, 4, 9], "limit": 10, "min_stops": 2, "max_stops": 2,
       "destination": 2, "wait": {"time": 3, "probabilities": [0.2, 0.6, 0.1]}}

    \b
    Examples:
      msr solve problem.json
      msr solve problem.json --each-length --format text
      msr solve problems.json --method search --budget 5s --cabs 3
    """
    from msr_app.solving import as_problem

    budget_s, content = parse_seconds(budget, "budget"), _read(file)
    listed = isinstance(content, list)
    sources = content if listed else [content]
    problems, answers, label = [], [], ""
    try:
        for index, source in enumerate(sources):
            label = _label(index, len(sources), listed)
            problems.append(as_problem(source))
        with progress_bars() as progress:
            for index, problem in enumerate(problems):
                label = _label(index, len(sources), listed)
                progress("Solving", index, len(problems) if listed else 0)
                answers.append(
                    _answer(problem.rules(), problem.start, method, cabs, each_length, Clock(budget_s))
                )
    except MsrError as error:
        raise MsrError(label, *error.parts) from error
    if unproved := sum(not _proved(answer) for answer in answers):
        which = f" on {unproved} of {len(answers)} problems" if listed else ""
        warn([f"The budget of {budget} ran out{which} before the proof. Raise --budget or lower max_stops."])
    if output_format is Format.JSON:
        show_json(answers if listed else answers[0])
    else:
        show(
            line
            for index, answer in enumerate(answers)
            for line in _describe(answer, _label(index, len(answers), listed))
        )


def _label(index: int, count: int, listed: bool) -> str:
    return f"Problem {index + 1} of {count}: " if listed else ""


def _read(file: Path) -> Any:
    piped = str(file) == "-"
    name = "The input" if piped else str(file)

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, count in Counter(key for key, _ in pairs).items():
            if count > 1:
                raise MsrError(f"{name} has the key {key!r} twice in one object. Keep one.")
        return dict(pairs)

    try:
        # Unlike orjson, json reads UTF-16 and NaN, so the checks can say which entry is at fault.
        return json.loads(
            sys.stdin.buffer.read() if piped else file.read_bytes(), object_pairs_hook=without_repeats
        )
    except OSError as error:
        raise MsrError(f"Cannot read {name}: {error.strerror}. Name a JSON file of problems.") from error
    except MsrError:
        raise
    except (ValueError, RecursionError) as error:
        raise MsrError(f"{name} is not JSON: {error}. `msr solve --help` shows a problem.") from error


def _answer(
    rules: Rules, start: Floats, method: Method, cabs: int | None, each_length: bool, clock: Clock
) -> Answer:
    from routing.engine import methods

    def solved(grouping: Grouping) -> list[Answer]:
        solutions = methods.solve(
            rules,
            start,
            grouping,
            method=method.value,
            budget_s=clock,
            count=cabs if grouping == "source" else None,
        )
        return [each.to_dict() for each in solutions]

    if each_length and cabs and cabs * sum(rules.lengths) > _MAX_STOPS_PRINTED:
        raise MsrError(
            Option("each_length"),
            " with ",
            Option("cabs", cabs),
            f" would print over {_MAX_STOPS_PRINTED:,} stops. Ask for fewer cabs, or lower max_stops.",
        )
    (answer,) = solved("all")
    if cabs:
        answer["cabs"] = list(islice(cycle(solved("source")), cabs))
    if each_length and cabs:
        answer["lengths"] = [
            _answer(rules._replace(min_stops=stops, max_stops=stops), start, method, cabs, False, clock)
            for stops in rules.lengths
        ]
    elif each_length:
        answer["lengths"] = solved("length")
    return answer


def _proved(answer: Answer) -> bool:
    return bool(answer["optimal"]) and all(
        map(_proved, [*answer.get("cabs", []), *answer.get("lengths", [])])
    )


def _describe(answer: Answer, heading: str, indent: str = "") -> Iterator[str]:
    first, *others = (" -> ".join(map(str, stops)) for stops in answer["ties"])
    proof = "optimal" if answer["optimal"] else f"not proved; none costs under {answer['lower_bound']:.10g}"
    yield f"{indent}{heading}{first}, expected cost {answer['cost']:.10g} ({proof})"
    yield from (f"{indent}  tied: {route}" for route in others)
    for cab, each in enumerate(answer.get("cabs", []), 1):
        yield from _describe(each, f"Cab {cab}: ", f"{indent}  ")
    for each in answer.get("lengths", []):
        stops = len(each["stops"])
        yield from _describe(each, "1 stop: " if stops == 1 else f"{stops} stops: ", f"{indent}  ")
