"""Score the default model of each real city on the part of its data that no setting was tuned on.

Name some of san-francisco, shanghai and shenzhen to run only those.
"""

import msr_app
from benchmarks.cities import named_cities
from benchmarks.harness import OUT, print_table
from msr_app.evaluation.report.text import RULE_NAMES, format_saving, sections


def headline(by_distance: msr_app.Evaluation, by_time: msr_app.Evaluation) -> dict[str, str]:
    """One city's column."""
    streets, timed = by_distance.streets, by_time.streets
    metres, seconds, check = streets.routes[0].metres, timed.routes[0].seconds, streets.following
    return {
        "Starts": f"{by_distance.starts:,}",
        "Real drivers, empty m": f"{streets.drivers.empty_m:,.0f}",
        **{f"{RULE_NAMES[each.rule]}, empty m": f"{each.metres.expected:,.0f}" for each in streets.routes},
        "Cruise by block, by cell": f"{metres.by_block:,.0f}, {metres.by_cell:,.0f}",
        "Cruise below the drivers": format_saving(metres.saving, metres.saving_interval),
        "Cruise below their habits": f"{1 - metres.expected / streets.routes[-1].metres.expected:.0%}",
        "Promise against score": f"{metres.promised / metres.expected - 1:+.0%}",
        "The judges' own error": f"{streets.judge_error_m:+.0%}",
        "Real cabs that set out as advised saved": format_saving(check.saving, check.saving_interval)
        if check
        else "",
        "Real drivers, empty s": f"{timed.drivers.empty_s:,.0f}",
        "Cruise for time, empty s": f"{seconds.expected:,.0f}",
        "Cruise for time below the drivers": format_saving(seconds.saving, seconds.saving_interval),
        "Promise against score, in time": f"{seconds.promised / seconds.expected - 1:+.0%}",
        "The judges' own error, in time": f"{timed.judge_error_s:+.0%}",
    }


def main() -> None:
    OUT.mkdir(exist_ok=True)
    columns = {}
    for city, dataset in named_cities():
        model = city.model(dataset)
        found = [
            msr_app.evaluate(model, dataset, since=city.since, cost=cost) for cost in ("distance", "time")
        ]
        found[0].write_html(OUT / f"evaluation-{city.name.lower().replace(' ', '-')}.html")
        columns[city.name] = headline(*found)
        for section in sections(found[0])[-2:]:
            print(f"{city.name}: {section.title}", *section.before, "", sep="\n")
            print_table(section.rows[0], section.rows[1:])
    rows = next(iter(columns.values()))
    print_table(["", *columns], ([row, *(each[row] for each in columns.values())] for row in rows))


if __name__ == "__main__":
    main()
