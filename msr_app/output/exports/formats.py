"""Choose an export by the name of its format."""

from msr_app.model.city import City
from msr_app.output.exports.geojson import points_geojson, routes_geojson
from msr_app.output.exports.gpx import routes_gpx
from msr_app.output.exports.records import Advice, listed
from msr_app.output.exports.tables import points_csv, routes_csv
from msr_app.recommendation.points import points_at
from msr_app.units import Time
from msr_core.errors import MsrError
from msr_core.slots import slot_name, slot_of


def export_routes(model: City, advice: Advice, format: str) -> str:
    """Write routes for a GIS program, a sat-nav or a spreadsheet.

    Args:
        model: The model that gave the advice.
        advice: One answer of the model, or a list of them.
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
            return points_csv(points)
    raise MsrError(f"Points have no format {format!r}. Choose from geojson, csv.")
