"""Choose an export by the name of its format."""

from msr_app.model.city import City
from msr_app.output.exports.geojson import points_geojson, routes_geojson, streets_geojson
from msr_app.output.exports.gpx import routes_gpx
from msr_app.output.exports.records import STREET_COLUMNS, Advice, listed, street_records
from msr_app.output.exports.tables import records_csv, routes_csv
from msr_app.recommendation.points import points_at
from msr_app.units import Time
from msr_core.checking import checked
from msr_core.errors import MsrError
from msr_core.slots import slot_name, slot_of, week_hour_of


@checked
def export_routes(model: City, advice: Advice, format: str) -> str:
    """Write routes for a GIS program, a sat-nav or a spreadsheet.

    Args:
        model: The model that gave the advice.
        advice: A recommendation or a cruise, or a list of them.
        format: "geojson", "gpx" or "csv".

    Returns:
        The text of the file, to be saved in UTF-8.

    Raises:
        MsrError: If the format is unknown.
    """
    match format:
        case "geojson":
            return routes_geojson(model, listed(advice))
        case "gpx":
            return routes_gpx(model, listed(advice))
        case "csv":
            return routes_csv(listed(advice))
    raise MsrError(f"Routes have no format {format!r}. Choose from geojson, gpx, csv.")


@checked
def export_points(model: City, format: str, *, time: Time = None) -> str:
    """Write the pick-up points, with their chances at one time.

    Args:
        model: Whose points to write.
        format: "geojson" or "csv".
        time: ISO 8601 text or a datetime, which is local unless it has an offset. `None` is now.

    Returns:
        The text of the file, to be saved in UTF-8.

    Raises:
        MsrError: If the format is unknown, or the time is not one.
    """
    moment = model.local_time(time)
    points = [point.to_dict() | {"slot": slot_name(slot_of(moment))} for point in points_at(model, moment)]
    match format:
        case "geojson":
            return points_geojson(points)
        case "csv":
            return records_csv(list(points[0]), points)
    raise MsrError(f"Points have no format {format!r}. Choose from geojson, csv.")


@checked
def export_streets(model: City, format: str = "geojson", *, time: Time = None) -> str:
    """Write each block on which a vacant cab was seen, with its chance of a fare at one time.

    Args:
        model: Whose streets to write.
        format: "geojson", with a line for each direction of a street between two junctions, or "csv".
        time: ISO 8601 text or a datetime, which is local unless it has an offset. `None` is now.

    Returns:
        The text of the file, to be saved in UTF-8.

    Raises:
        MsrError: If the model has no street rates, the format is unknown, or the time is not one.
    """
    streets, lines = street_records(model, week_hour_of(model.local_time(time)))
    match format:
        case "geojson":
            return streets_geojson(streets, lines)
        case "csv":
            return records_csv(STREET_COLUMNS, streets)
    raise MsrError(f"Streets have no format {format!r}. Choose from geojson, csv.")
