"""`msr serve` on loopback: the default query's request rate beside the health route's, and errors under load.

    python -m benchmarks.service.rates [MODEL]

Without a model of San Francisco, one is built. Each request asks from another real drop-off.
"""

import sys
import tempfile
from pathlib import Path

import orjson

import msr_app
from benchmarks.harness import print_table
from benchmarks.san_francisco import san_francisco
from benchmarks.service.loopback import CONNECTIONS, Load, serving

REQUESTS = 20_000
# The two routes alternate, so that a change in the machine's load falls on both.
ROUNDS = 10
OTHER_REQUESTS = 1000
SLOW_SEARCH = "&stops=12&limit=100km&cabs=80&strategy=coordinated"


def real_queries(dataset: msr_app.Dataset, model: msr_app.Model) -> dict[str, tuple[str, str]]:
    """Paths for distinct drop-offs on the map, each with its location and time."""
    import pandas as pd

    tables = (dataset.read("dropoffs", part, ["time", "lat", "lon"]) for part in range(dataset.partitions))
    places = pd.concat(tables).drop_duplicates(["lat", "lon"])
    places = places[model.snapper.snap(places["lat"], places["lon"]).edge >= 0].sample(
        REQUESTS, random_state=0
    )
    times = places["time"].dt.tz_convert(model.info.tz).dt.strftime("%Y-%m-%dT%H:%M")
    asked = zip(
        (f"{lat},{lon}" for lat, lon in zip(places["lat"], places["lon"], strict=True)), times, strict=True
    )
    return {f"/recommend?at={at}&time={when}": (at, when) for at, when in asked}


def measure(file: Path, dataset: msr_app.Dataset) -> None:
    model = msr_app.load_model(file)
    queries = real_queries(dataset, model)
    paths, health, default = list(queries), Load(), Load()
    evening = [f"/recommend?at={at}&time=2008-06-04T18:30" for at, _ in queries.values()][:OTHER_REQUESTS]
    with serving(file) as server:
        for number in range(ROUNDS):
            server.load(["/health"] * (REQUESTS // ROUNDS), health)
            server.load(paths[number::ROUNDS], default)
        rows = [health.row("/health"), default.row("Default query, each at its own time")]
        rows.append(server.load(evening * 10, Load()).row("Default query, at one time"))
        with server.kept_busy(evening[0] + SLOW_SEARCH) as slow_s:
            rows.append(
                server.load(paths[: REQUESTS // 5], Load()).row("Default query, beside a slow search")
            )
        for options in ("stops=3-8", "cost=time", "strategy=round-robin", "strategy=coordinated"):
            rows.append(server.load([f"{path}&{options}" for path in evening], Load()).row(options))
        cruises = [path.replace("/recommend", "/cruise") for path in evening]
        rows.append(server.load(cruises, Load()).row("/cruise"))
    print_table(["Request", "Count", "Per second", "Server CPU µs", "Median ms", "99% ms", "Errors"], rows)
    wrong = sum(
        orjson.loads(body) != model.recommend(*queries[path]).to_dict()
        for path, body in default.bodies.items()
    )
    print(f"Default query / health, from {CONNECTIONS} connections: {default.rate / health.rate:.2f}")
    print(f"Errors in {REQUESTS:,} default queries: {default.errors}")
    print(f"Answers that differ from Model.recommend: {wrong} of {len(default.bodies)} checked")
    print(f"The slow search took up to {max(slow_s):.1f} s")


def main() -> None:
    with san_francisco() as city, tempfile.TemporaryDirectory() as scratch:
        file = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(scratch, "sf.msr")
        if len(sys.argv) == 1:
            city.model().save(file)
        measure(file, city.dataset)


if __name__ == "__main__":
    main()
