"""Choose an export by the name of its format."""

from msr_app.api import Model, Time
from msr_app.output.exports.geojson import points_geojson, routes_geojson
from msr_app.output.exports.gpx import routes_gpx
from msr_app.output.exports.records import Advice, listed
from msr_app.output.exports.tables import points_csv, routes_csv
from msr_core.errors import MsrError
from msr_core.slots import slot_name, slot_of


def export_routes(model: Model, advice: Advice, format: str) -> str:
    """One recommendation or several as the text of a `geojson`, `gpx` or `csv` file, to be saved in UTF-8."""
    match format:
        case "geojson":
            return routes_geojson(model, listed(advice))
        case "gpx":
            return routes_gpx(model, listed(advice))
        case "csv":
            return routes_csv(listed(advice))
    raise MsrError(f"Routes have no format {format!r}. Choose from geojson, gpx, csv.")


def export_points(model: Model, format: str, *, time: Time = None) -> str:
    """The pick-up points at one time as the text of a `geojson` or `csv` file, to be saved in UTF-8."""
    moment = model.local_time(time)
    points = [point.to_dict() | {"slot": slot_name(slot_of(moment))} for point in model.points(moment)]
    match format:
        case "geojson":
            return points_geojson(points)
        case "csv":
            return points_csv(points)
    raise MsrError(f"Points have no format {format!r}. Choose from geojson, csv.")
