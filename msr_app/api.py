"""`Model`: the public face of a city's data and of the advice that it gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from msr_app.cruising.advice import CruiseOptions, advise_cruises
from msr_app.cruising.legs import Advice, route_legs, with_lines
from msr_app.cruising.results import AnyAdvice, AnyRoute, Cruise
from msr_app.fleet.dispatcher import Fleet
from msr_app.model.city import City
from msr_app.model.model_file import damaged, read_model_file, write_model_file
from msr_app.output.exports.records import Advice as Answers
from msr_app.output.exports.records import listed
from msr_app.recommendation.advice import advise, problem_at
from msr_app.recommendation.points import Point, points_at
from msr_app.recommendation.query import Options
from msr_app.recommendation.results import Leg, Recommendation
from msr_app.results import draw_with
from msr_app.situation.positions import Locations, Where
from msr_app.situation.rows import Headings, Rows, many_cabs, one_cab
from msr_app.units import Time as Time
from msr_core.checking import checked
from routing.engine.problem import Problem

if TYPE_CHECKING:
    import pandas as pd


@checked
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Model(City):
    """Pick-up points, their probabilities, and the streets between them. Get one from `build` or `load_model`.

    `info` and the methods are the public interface. Threads may share a model, and it can be pickled for
    another process.
    """

    def __repr__(self) -> str:
        return f"<msr model: {len(self.point_set)} points, {self.info.days[0]} to {self.info.days[-1]}>"

    def _repr_html_(self) -> str:
        from msr_app.notebook.display import model_html

        return model_html(self)

    def points(self, time: Time = None) -> list[Point]:
        """List the pick-up points.

        Args:
            time: As for `recommend`.

        Returns:
            Every point in order of id, with its probabilities at that time.
        """
        return points_at(self, self.local_time(time))

    def recommend(
        self,
        at: Where,
        time: Time = None,
        *,
        heading: float | None = None,
        cab_id: str | None = None,
        fleet: Fleet | None = None,
        line: bool = False,
        **options: Unpack[Options],
    ) -> Recommendation:
        """Find the route through pick-up points with the least expected empty driving.

        Args:
            at: Where the cab is: (lat, lon) in WGS84 degrees, the text "LAT,LON", a shapely point, a `Place`, or
                one row of a GeoSeries or a (Geo)DataFrame. Its CRS is honoured, and its time, cab and heading
                stand in for arguments that are left out.
            time: ISO 8601 text or a datetime, which is local unless it has an offset. "18:30" is today,
                "Fri 23:00" the next such moment, a bare date midnight, and `None` now.
            heading: The way that the cab faces, in degrees clockwise from north. Without one, the route
                may start either way.
            cab_id: The cab's name. In a fleet, its new request replaces its old claim, and it is kept on its
                route unless another is clearly better.
            fleet: Pass one `Fleet` to successive calls to allow for the cabs that were sent earlier.
            line: Give each route its `line` along the roads.
            **options: A quantity is text such as "10km", a number of metres or seconds, or a timedelta.
                `stops`: how many, such as "3-5" or 4; by default 1 to 5.
                `cost`: "distance", "time", or "wait" for time with a wait at the last stop.
                `limit`: what finding no fare costs; by default 10 km, or 30 min plus the wait.
                `wait`: how long to wait; by default 10 min.
                `to`: the last stop, as a point's id or a location.
                `avoid`: a street's name, a circle (lat, lon, radius), a GeoJSON file or a shapely geometry,
                or a list of them.
                `cabs`: how many cabs at this location want a route.
                `strategy`: "coordinated", "round-robin" or "independent".
                `each_length`: give the best route of each number of stops.
                `ties`: give every route that ties with the best.
                `budget`: the most time to search; by default 30 s for each cab.

        Returns:
            The routes, and what the driver should be warned of.

        Raises:
            MsrError: If the location is far from the map, or an option is wrong.

        Examples:
            >>> advice = demo().recommend((53.2066, -7.756), "2025-06-18T18:30", stops=3)
            >>> len(advice.routes[0].stops), advice.routes[0].optimal
            (3, True)
        """
        return self._answer(advise, one_cab(self, at, time, heading, cab_id), options, fleet, line)[0]

    def recommend_many(
        self,
        locations: Locations,
        times: Time | Sequence[Time] = None,
        *,
        headings: Headings = None,
        cab_ids: Sequence[str | None] | None = None,
        fleet: Fleet | None = None,
        line: bool = False,
        **options: Unpack[Options],
    ) -> list[Recommendation]:
        """Recommend routes for many cabs, much faster than a loop would.

        Args:
            locations: A list of what `recommend` takes, a GeoSeries, or a (Geo)DataFrame. Its columns for the
                time, the cab and the heading stand in for arguments that are left out.
            times: One time for all, or one each.
            headings: Degrees clockwise from north for each, or `None` where unknown.
            cab_ids: A name for each, which its answer repeats and a fleet knows it by.
            fleet: The cabs that were sent earlier.
            line: Give each route its `line` along the roads.
            **options: As for `recommend`.

        Returns:
            The advice for each location, in order. One that is far from the map has a warning and no route.

        Raises:
            MsrError: If every location is far from the map, the lists differ in length, or an option is wrong.
        """
        return self._answer(
            advise, many_cabs(self, locations, times, headings, cab_ids), options, fleet, line
        )

    def cruise(
        self,
        at: Where,
        time: Time = None,
        *,
        heading: float | None = None,
        cab_id: str | None = None,
        fleet: Fleet | None = None,
        line: bool = False,
        **options: Unpack[CruiseOptions],
    ) -> Cruise:
        """Search all the streets for the legal walk with the least expected empty driving.

        Args:
            at: Where the cab is: (lat, lon) in WGS84 degrees, or any other form that `recommend` takes.
            time: As for `recommend`.
            heading: The way that the cab faces, in degrees clockwise from north. Without one, the cruise
                may start either way.
            cab_id: The cab's name. In a fleet, its new request replaces its old claim, and it is kept on its
                route unless another is clearly better.
            fleet: Pass one `Fleet` to successive calls to allow for the cabs that were sent earlier.
            line: Give each route its `line` along the roads.
            **options: `cost`: "distance" or "time".
                `limit`: where the cruise and its cost are cut off; by default 10 km, or 30 min.
                `avoid`: as for `recommend`.
                `cabs`: how many cabs at this location want a cruise.
                `strategy`: "coordinated" or "independent".

        Returns:
            The best walk that was found, which is not proved optimal, and what the driver should be warned of.

        Raises:
            MsrError: If the model has no street rates, the location is far from the map, or an option is wrong.

        Examples:
            >>> route = demo().cruise((53.2066, -7.756), "2025-06-18T18:30", limit="2km").routes[0]
            >>> round(route.length_m), route.steps[0].instruction.startswith("Head")
            (2000, True)
        """
        return self._answer(advise_cruises, one_cab(self, at, time, heading, cab_id), options, fleet, line)[0]

    def cruise_many(
        self,
        locations: Locations,
        times: Time | Sequence[Time] = None,
        *,
        headings: Headings = None,
        cab_ids: Sequence[str | None] | None = None,
        fleet: Fleet | None = None,
        line: bool = False,
        **options: Unpack[CruiseOptions],
    ) -> list[Cruise]:
        """Plan cruises for many cabs.

        Args:
            locations: A list of what `recommend` takes, a GeoSeries, or a (Geo)DataFrame. Its columns for the
                time, the cab and the heading stand in for arguments that are left out.
            times: One time for all, or one each.
            headings: Degrees clockwise from north for each, or `None` where unknown.
            cab_ids: A name for each, which its answer repeats and a fleet knows it by.
            fleet: The cabs that were sent earlier.
            line: Give each route its `line` along the roads.
            **options: As for `cruise`.

        Returns:
            The advice for each location, in order. One that is far from the map has a warning and no route.

        Raises:
            MsrError: If the model has no street rates, every location is far from the map, the lists differ in
                length, or an option is wrong.
        """
        rows = many_cabs(self, locations, times, headings, cab_ids)
        return self._answer(advise_cruises, rows, options, fleet, line)

    def legs(self, recommendation: AnyAdvice, route: AnyRoute) -> list[Leg]:
        """Trace a route along the roads.

        Args:
            recommendation: Advice that this model gave.
            route: One of its routes.

        Returns:
            The leg that leads to each stop, or for a cruise one for each step.
        """
        return route_legs(self, recommendation, route)

    def problem(
        self,
        at: Where,
        time: Time = None,
        *,
        heading: float | None = None,
        **options: Unpack[Options],
    ) -> Problem:
        """Pose the bare problem behind `recommend`, for `solve`.

        Args:
            at: As for `recommend`.
            time: As for `recommend`.
            heading: The way that the cab faces, in degrees clockwise from north.
            **options: As for `recommend`.

        Returns:
            The problem, in metres or seconds. Its indices are the points' ids.

        Raises:
            MsrError: If the location is far from the map or cut off, or an option is wrong.
        """
        return problem_at(self, one_cab(self, at, time, heading)[0], options)

    def points_frame(self, time: Time = None, *, geometry: bool = True) -> "pd.DataFrame":
        """Give the pick-up points as a table.

        Args:
            time: As for `recommend`.
            geometry: Give a GeoDataFrame in WGS84, with the centre of each. Otherwise a plain DataFrame.

        Returns:
            A row for each point, with the fields of `Point`.
        """
        from msr_app.notebook.frames import points_frame

        return points_frame(self, time, geometry)

    def streets_frame(self, time: Time = None, *, geometry: bool = True) -> "pd.DataFrame":
        """Give the street rates as a table.

        Args:
            time: As for `recommend`.
            geometry: Give a GeoDataFrame in WGS84, with lines in the direction of driving. Otherwise a plain DataFrame.

        Returns:
            A row for each block on which a vacant cab was seen, with the columns of `export_streets`.

        Raises:
            MsrError: If the model has no street rates.
        """
        from msr_app.notebook.frames import streets_frame

        return streets_frame(self, time, geometry)

    def routes_frame(self, advice: Answers, *, geometry: bool = True) -> "pd.DataFrame":
        """Give routes as a table.

        Args:
            advice: A recommendation or a cruise that this model gave, or a list of them.
            geometry: Give a GeoDataFrame in WGS84, with the lines along the roads. Otherwise a plain DataFrame.

        Returns:
            A row for each route, with the fields of `export_routes`. `row` counts the answers from 1. An answer
            without a route keeps one row, whose `warnings` says why.

        Examples:
            >>> model = demo()
            >>> routes = model.routes_frame(model.cruise((53.2066, -7.756), "2025-06-18T18:30", cabs=2))
            >>> list(routes["cab"].astype(int)), set(routes.geom_type)
            ([1, 2], {'LineString'})
        """
        from msr_app.notebook.frames import routes_frame

        return routes_frame(self, listed(advice), geometry)

    def stops_frame(self, advice: Answers, *, geometry: bool = True) -> "pd.DataFrame":
        """Give the stops of routes, or the steps of cruises, as a table.

        Args:
            advice: A recommendation or a cruise that this model gave, or a list of them.
            geometry: Give a GeoDataFrame in WGS84, with a point for each stop or turn. Otherwise a plain DataFrame.

        Returns:
            The rows that `export_routes` writes as CSV.
        """
        from msr_app.notebook.frames import stops_frame

        return stops_frame(self, listed(advice), geometry)

    def save(self, path: str | Path) -> None:
        """Write the model to one file, whole or not at all.

        Args:
            path: The file. One that holds something other than a model is replaced only if it ends in .msr.

        Raises:
            MsrError: If it cannot be written.
        """
        write_model_file(path, *self._stored())

    def _answer(
        self, plan: Callable[..., list[Advice]], rows: Rows, options: Any, fleet: Fleet | None, line: bool
    ) -> list[Advice]:
        cabs, doubts = rows
        advice = with_lines(self, plan(self, cabs, options, fleet), line)
        if doubts:
            advice = [replace(each, warnings=doubts + each.warnings) for each in advice]
        for each in advice:
            draw_with(self._draw, each)
        return advice

    def _draw(self, advice: AnyAdvice) -> str:
        from msr_app.output.maps.page import render_map

        return render_map(self, advice)


@checked
def load_model(path: str | Path) -> Model:
    """Open a model that this or any earlier release wrote.

    Args:
        path: A file from `msr build` or `Model.save`.

    Returns:
        The whole model, in memory.

    Raises:
        ModelFileError: If the file is missing, damaged, no model, or of a newer format.

    Examples:
        >>> demo().save("town.msr")
        >>> load_model("town.msr").info.tz
        'Europe/Dublin'
    """
    manifest, groups = read_model_file(path)
    try:
        return Model._from_stored(manifest, groups)
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise damaged(path) from error
