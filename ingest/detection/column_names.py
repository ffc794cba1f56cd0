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
_WHEN = _words("datetime timestamp time ts at 时间 date")
_START = (
    "pickup tpeppickup lpeppickup trippickup tripstart start started begin origin pu from departure o on 上车"
)
_END = (
    "dropoff tpepdropoff lpepdropoff tripdropoff tripend end ended finish destination dest do to arrival "
    "drop d off 下车"
)
# Words that say no more than that the column is about the cab, as in 'vehicle.position.lat' or 'meter_state'.
_FILLERS = _words("vehicle taxi cab car gps pos position location current is has flag status state indicator")

MEANS_OCCUPIED = _words(
    "occupied isoccupied occupancy occupancystatus occ hired ishired busy isbusy haspassenger withpassenger "
    "passengeronboard onboard loaded load ontrip intrip meteron meter meterstatus taximeter openstatus "
    "passengerstatus carrying ocupado besetzt occupe occupato 载客 载客状态 是否载客 重车"
)
MEANS_VACANT = _words(
    "vacant isvacant vacancy empty isempty free isfree available isavailable forhire forhirelight idle "
    "unoccupied livre libre libero frei 空车 是否空车 空载"
)
MAY_MEAN_OCCUPIED = _words("passenger fare")
COUNTS_PASSENGERS = _words("passengers passengercount pax")
_SAYS_NEITHER = _words(
    "status state flag taxistatus cabstatus carstatus vehiclestatus statuscode estado etat statut zustand "
    "状态 车辆状态 营运状态 运营状态 空重车"
)

OCCUPIED_WORDS = {*MEANS_OCCUPIED, *_words("engaged pob passenger full 有客")}
VACANT_WORDS = {*MEANS_VACANT, *_words("cruising 空")}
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
    "cab": (*_SHARED["cab"], "vid", "id"),
    "time": _words(
        "timestamp datetime time gpstime gpsdatetime gpstimestamp fixtime recordedat recordtime eventtime "
        "localtime utctime unixtime unixtimestamp epoch epochtime ts stime t utc 时间 定位时间 gps时间 "
        "zeit uhrzeit zeitstempel hora datahora fechahora heure horodatage"
    ),
    "date": _words("date gpsdate day 日期 datum data fecha"),
    "lat": (*_LAT, *_joined("gps pos position location", _LAT)),
    "lon": (*_LON, *_joined("gps pos position location", _LON)),
    "position": _POINT,
    "status": (*MEANS_OCCUPIED, *MEANS_VACANT, *_SAYS_NEITHER, *COUNTS_PASSENGERS, *MAY_MEAN_OCCUPIED),
    "valid": _words("gpsvalid valid isvalid"),
}
_TRIP_NAMES = {
    **_SHARED,
    "time": (*_joined(_START, _WHEN[:-1]), *_TRACE_NAMES["time"], "start", "pickup"),
    "date": (*_joined(_START, _WHEN[-1:]), *_TRACE_NAMES["date"]),
    "lat": (*_joined(_START, _LAT), "slat", *_LAT),
    "lon": (*_joined(_START, _LON), "slon", "slng", *_LON),
    "position": _joined(_START, (*_POINT, "centroidlocation")),
    "dropoff_time": (*_joined(_END, _WHEN), "etime", "end", "dropoff"),
    "dropoff_lat": (*_joined(_END, _LAT), "elat"),
    "dropoff_lon": (*_joined(_END, _LON), "elon", "elng"),
    "dropoff_position": _joined(_END, (*_POINT, "centroidlocation")),
    "duration": _words("tripseconds triptimeinsecs tripduration durationseconds durationsec durations"),
    "polyline": ("polyline",),
    "trip": _words("tripid orderid order rideid 订单id 订单号"),
}
ZONE_IDS = _joined(_START, _words("locationid zone zoneid communityarea censustract"))
# Names as short as 'dy' and 'toy' are a prefix and an axis by chance.
_TRIP_SIGNS = {
    *(name for name in (*_joined(_START, _LAT), *_TRIP_NAMES["dropoff_lat"]) if len(name) > 3),
    *_TRIP_NAMES["dropoff_position"],
    *ZONE_IDS,
    "polyline",
}


def plain(name: str) -> str:
    """A name as it is compared: without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def without_unit(name: str) -> str:
    """A plain name without what follows it in brackets, or a unit: 'Lat (deg)' and 'time_utc'."""
    return plain(_bare(name))


def core(name: str) -> str:
    """A plain name without its unit and its filling words."""
    words = map(plain, re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", _bare(name)))
    kept = "".join(word for word in words if word not in _FILLERS)
    # 'status_id' and 'position_id' number something else than the cab.
    return "" if kept == "id" else kept


def _bare(name: str) -> str:
    return re.sub(r"(?i)\s*[(\[（].*|[_ ](utc|local|deg|degrees|dd|wgs84|ms|s)$", "", name.strip())


def names_trips(header: Sequence[str]) -> bool:
    """Whether the header is that of trip records. Traces may well carry the fare's destination."""
    names = set(map(without_unit, header))
    traces = {"lat", "lon", "status"} <= match_names(header, trips=False).keys()
    if traces and names.isdisjoint(_TRIP_NAMES["dropoff_time"]):
        return False
    return not _TRIP_SIGNS.isdisjoint(names)


def match_names(header: Sequence[str], *, trips: bool) -> dict[str, int]:
    """The position of each role that the header names."""
    positions: dict[str, int] = {}
    for spelling in (plain, without_unit, core):
        for position, name in enumerate(header):
            positions.setdefault(spelling(name), position)
    columns: dict[str, int] = {}
    for role, names in (_TRIP_NAMES if trips else _TRACE_NAMES).items():
        found = (positions[name] for name in names if name in positions)
        if (first := next((at for at in found if at not in columns.values()), None)) is not None:
            columns[role] = first
    return columns
