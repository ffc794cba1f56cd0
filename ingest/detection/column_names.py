"""The usual names of columns, and the usual words for a status."""

import re
import unicodedata
from collections.abc import Sequence


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _joined(prefixes: str, endings: Sequence[str]) -> tuple[str, ...]:
    pairs = [(prefix, ending) for prefix in prefixes.split() for ending in endings]
    return (*(prefix + ending for prefix, ending in pairs), *(ending + prefix for prefix, ending in pairs))


_LAT = _words("lat latitude centroidlatitude latitud latitudine breitengrad breite 纬度 y northing")
_LON = _words("lon lng long longitude centroidlongitude longitud longitudine langengrad lange 经度 x easting")
_POINT = _words("latlon latlng latlong lonlat lnglat geometry geom wkt point position location coordinates")
_WHEN = _words("datetime timestamp time ts at on 时间 date")
_START = (
    "pickup tpeppickup lpeppickup trippickup tripstart start started begin origin pu from "
    "departure o on 上车 pickedup"
)
_END = (
    "dropoff tpepdropoff lpepdropoff tripdropoff tripend end ended finish destination dest do to arrival "
    "drop d off 下车 finished completed droppedoff"
)
# Words that say no more than that the column is about the cab, as in 'vehicle.position.lat' or 'meter_state'.
_FILLERS = _words("vehicle taxi cab car gps pos position location current is has flag status state indicator")

MEANS_OCCUPIED = _words(
    "occupied isoccupied occupancy occupancystatus occ hired ishired busy isbusy haspassenger withpassenger "
    "passengeronboard onboard loaded load ontrip intrip meteron meter meterstatus taximeter openstatus "
    "passengerstatus carrying ocupado besetzt occupe occupato 载客 载客状态 是否载客 重车"
)
MEANS_VACANT = _words(
    "vacant isvacant vacancy empty isempty free isfree available isavailable forhire forhirelight "
    "unoccupied livre libre libero frei 空车 是否空车 空载"
)
# Telematics calls a running engine in a standing car idle.
MAY_MEAN_VACANT = ("idle",)
MAY_MEAN_OCCUPIED = _words("passenger fare")
COUNTS_PASSENGERS = _words("passengers passengercount pax")
_SAYS_NEITHER = _words(
    "status state flag taxistatus cabstatus carstatus vehiclestatus statuscode estado etat statut zustand "
    "状态 车辆状态 营运状态 运营状态 空重车"
)
STATUS_NAMES = (
    *MEANS_OCCUPIED,
    *MEANS_VACANT,
    *_SAYS_NEITHER,
    *MAY_MEAN_VACANT,
    *COUNTS_PASSENGERS,
    *MAY_MEAN_OCCUPIED,
)

OCCUPIED_WORDS = {*MEANS_OCCUPIED, *_words("engaged pob passenger full 有客")}
VACANT_WORDS = {*MEANS_VACANT, *MAY_MEAN_VACANT, *_words("cruising 空")}
OTHER_WORDS = set(
    _words("offline offduty poweroff outofservice break onbreak oncall dispatched payment 停运")
)
YES, NO = set(_words("1 true t yes y on wahr vrai 是")), set(_words("0 false f no n off falsch faux 否"))
HAIL_WORDS = {
    **dict.fromkeys(_words("street hail streethail hailed flagdown"), "street"),
    **dict.fromkeys(_words("stand rank taxistand taxirank"), "stand"),
    **dict.fromkeys(_words("dispatch dispatched radio phone app booked booking prebooked ehail"), "dispatch"),
}

_IDS = _words("id no nr num number name code")
# Within a role, an earlier name wins over a later one.
_SHARED = {
    "cab": (
        *_joined("cab taxi vehicle veh car", _IDS),
        *_words("cab taxi vehicle car medallion plate licenseplate licenceplate registration callsign"),
        *_words("matricula vehiculo veiculo vehicule fahrzeug kennzeichen placa targa"),
        *_words("车牌号 车牌号码 车牌 车辆id 车辆编号 车号 出租车id"),
        *_joined("plate medallion unit device tracker asset terminal", ("", *_IDS)),
        *_words("imei driverid driver"),
    ),
    "hail": _words("hail hailtype calltype triptype bookingtype"),
}
_TRACE_NAMES = {
    **_SHARED,
    # trackintel, scikit-mobility and movingpandas call the one who moves a user or a trajectory.
    "cab": (*_SHARED["cab"], *_words("vid userid uid trajid trajectoryid tid id")),
    "time": _words(
        "timestamp datetime time gpstime gpsdatetime gpstimestamp fixtime recordedat trackedat devicetime "
        "recordtime eventtime "
        "localtime utctime unixtime unixtimestamp epoch epochtime ts stime t utc 时间 定位时间 gps时间 "
        "zeit uhrzeit zeitstempel hora datahora fechahora heure horodatage"
    ),
    "date": _words("date gpsdate day 日期 datum data fecha"),
    "lat": (*_LAT, *_joined("gps pos position location", _LAT)),
    "lon": (*_LON, *_joined("gps pos position location", _LON)),
    "position": _POINT,
    "status": STATUS_NAMES,
    "valid": _words("gpsvalid valid isvalid"),
}
_TRIP_NAMES = {
    **_SHARED,
    "time": (*_joined(_START, _WHEN[:-1]), *_TRACE_NAMES["time"], "start", "pickup"),
    "date": (*_joined(_START, _WHEN[-1:]), *_TRACE_NAMES["date"]),
    "lat": (*_joined(_START, _LAT), "slat", "start:lat", *_LAT),
    "lon": (*_joined(_START, _LON), "slon", "slng", "start:lon", *_LON),
    "position": _joined(_START, (*_POINT, "centroidlocation")),
    "dropoff_time": (*_joined(_END, _WHEN), "etime", "end", "dropoff"),
    "dropoff_date": _joined(_END, _WHEN[-1:]),
    "dropoff_lat": (*_joined(_END, _LAT), "elat", "end:lat"),
    "dropoff_lon": (*_joined(_END, _LON), "elon", "elng", "end:lon"),
    "dropoff_position": _joined(_END, (*_POINT, "centroidlocation")),
    "duration": _words(
        "tripseconds triptimeinsecs tripduration durations rideduration duration tripminutes tripmins "
        "rideminutes traveltime triptime ridetime"
    ),
    "polyline": ("polyline",),
    "trip": _words("tripid orderid order rideid 订单id 订单号"),
}
# A row of a batch is a cab's place now, or where a fare was asked for.
_LOCATION_NAMES = {
    **{
        role: (*_TRACE_NAMES[role], *_TRIP_NAMES[role])
        for role in ("cab", "time", "date", "lat", "lon", "position")
    },
    "heading": _words("heading bearing course azimuth cog headingangle 方向角 航向"),
}
_NAMES = {"traces": _TRACE_NAMES, "trips": _TRIP_NAMES, "locations": _LOCATION_NAMES}
_PICKUP_TIMES = _joined("pickup tpeppickup lpeppickup trippickup pickedup 上车", _WHEN)
_SIDES = {
    **dict.fromkeys(_words("pickup pick pu start begin origin orig source src from departure"), "start"),
    **dict.fromkeys(_words("dropoff drop do end finish destination dest dst to arrival"), "end"),
}
_AXES = {**dict.fromkeys(_LAT[:2], "lat"), **dict.fromkeys(_LON[:4], "lon")}
_UNIT = re.compile(
    r"(?i:\s*[(\[（](.*)|[_ ](?:in[_ ])?(utc|local|deg|degrees|dd|wgs84|ms|millis|milliseconds"
    r"|s|secs?|seconds|mins?|minutes|h|hrs?|hours|e[5-7]|rad|radians)$)"
    r"|(?<=[a-z])(Ms|Millis|Secs?|Seconds|Mins?|Minutes|Hours|E[5-7])$"
)
ZONE_IDS = _joined(_START, _words("locationid zone zoneid communityarea censustract"))
# Names as short as 'dy' and 'toy' are a prefix and an axis by chance.
_TRIP_SIGNS = {
    *(name for name in (*_joined(_START, _LAT), *_TRIP_NAMES["dropoff_lat"]) if len(name) > 3),
    *_TRIP_NAMES["dropoff_position"],
    "start:lat",
    *ZONE_IDS,
    "polyline",
}


def plain(name: str) -> str:
    """A name as it is compared: without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def without_unit(name: str) -> str:
    """A plain name without what follows it in brackets, or a unit: 'Lat (deg)' and 'time_utc'."""
    return plain(_bare(name))


def unit_of(name: str) -> str:
    """What `without_unit` leaves out, as it is written."""
    found = _UNIT.search(name.strip())
    return "".join(found.groups("")).strip(" )]）") if found else ""


def words_of(name: str) -> list[str]:
    """The plain words of a name."""
    return [plain(word) for word in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", name) if word]


def core(name: str) -> str:
    """A plain name without its unit and its filling words."""
    kept = "".join(word for word in words_of(_bare(name)) if word not in _FILLERS)
    # 'position_id' does not number the cab, nor 'order_status' the trip.
    return "" if kept in ("id", "order") else kept


def side_of(name: str) -> str | None:
    """The end of a trip that a name speaks of, "start" or "end", if of one alone."""
    sides = {
        side
        for word in words_of(name)
        for sign, side in _SIDES.items()
        if word == sign or (len(sign) > 4 and word.startswith(sign))
    }
    return sides.pop() if len(sides) == 1 else None


def _sided_axis(name: str) -> str:
    """'start:lat' for ORIGIN_BLOCK_LATITUDE and latitude_of_pickup alike."""
    axis = next((_AXES[word] for word in words_of(name) if word in _AXES), None)
    return f"{side_of(name)}:{axis}" if axis else ""


def _leaf(name: str) -> str:
    """The last key of a nested name such as properties.cab, unless the keys before it matter."""
    leaf = without_unit(name.rpartition(".")[2])
    return "" if leaf == "id" or side_of(name) else leaf


def _bare(name: str) -> str:
    return _UNIT.sub("", name.strip())


def names_trips(header: Sequence[str]) -> bool:
    """Whether the header is that of trip records. Traces may well carry the fare's destination."""
    names = {spelling(name) for name in header for spelling in (without_unit, _sided_axis)}
    # Beside the end of a trip, a fare is its price.
    traced = match_names([name for name in header if without_unit(name) != "fare"], "traces").keys()
    if {"lat", "lon", "status"} <= traced and names.isdisjoint(_TRIP_NAMES["dropoff_time"]):
        return False
    return not _TRIP_SIGNS.isdisjoint(names) or not ("time" in traced or names.isdisjoint(_PICKUP_TIMES))


def match_names(header: Sequence[str], kind: str | None = None) -> dict[str, int]:
    """The position of each role that the header names, for traces, trips or locations, or for what it shows."""
    positions: dict[str, int] = {}
    for spelling in (plain, without_unit, core, _sided_axis, _leaf):
        for position, name in enumerate(header):
            positions.setdefault(spelling(name), position)
    columns: dict[str, int] = {}
    for role, names in _NAMES[kind or ("trips" if names_trips(header) else "traces")].items():
        found = (positions[name] for name in names if name in positions)
        if (first := next((at for at in found if at not in columns.values()), None)) is not None:
            columns[role] = first
    return columns
