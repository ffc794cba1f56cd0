"""Score the default model on the reporting days, which no setting was tuned on."""

import numpy as np

import msr_app
from benchmarks.harness import OUT, print_table
from benchmarks.san_francisco import FIRST_REPORTING_DAY, LAST_TUNING_DAY, san_francisco
from msr_app.evaluation.report.text import sections

GREEDY = ("nearest", "likeliest", "chance-per-metre")


def main() -> None:
    with san_francisco() as city:
        model = city.model(until=LAST_TUNING_DAY)

        def score(**options: object) -> msr_app.Evaluation:
            return msr_app.evaluate(model, city.dataset, since=FIRST_REPORTING_DAY, **options)  # type: ignore[arg-type]

        hours = [score(hours=hours, days="weekdays") for hours in ("14-15", "18-19")]
        whole = score()
        fleets = score(hours="14-15,18-19", days="weekdays", cabs=[10, 50, 200])
        patient = {
            each: score(hours="14-15,18-19", days="weekdays", cabs=[50], patience=each)
            for each in ("2min", "10min")
        }

    for title, found in (
        ("Weekdays 14:00", hours[0]),
        ("Weekdays 18:00", hours[1]),
        ("All hours and days", whole),
    ):
        chances, routes = sections(found)
        print(title, *chances.before, *routes.before, routes.after[0], "", sep="\n")
        print_table(routes.rows[0], routes.rows[1:])
    mean = {
        each.rule: np.mean([found.routes[place].expected_m for found in hours])
        for place, each in enumerate(whole.routes)
    }
    promised_m = np.mean([found.routes[0].promised_m for found in hours])
    print_table(
        ["Mean of weekday 14:00 and 18:00", "Measured"],
        [
            ["Below the 25 k-means centres", f"{1 - mean['optimal'] / mean['kmeans']:.1%}"],
            ["Below the best greedy rule", f"{1 - mean['optimal'] / min(mean[rule] for rule in GREEDY):.1%}"],
            ["Promise against score", f"{promised_m / mean['optimal'] - 1:+.1%}"],
            ["Error of the chances", f"{np.mean([found.calibration.error for found in hours]):.4f}"],
        ],
    )
    for found in (fleets, *patient.values()):
        fleet = sections(found)[-1]
        print(*fleet.before, "", sep="\n")
        print_table(fleet.rows[0], fleet.rows[1:])
    OUT.mkdir(exist_ok=True)
    whole.write_html(OUT / "evaluation.html")


if __name__ == "__main__":
    main()
