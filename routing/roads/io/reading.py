"""Read a map file, telling its format and compression from its content."""

import bz2
import gzip
import lzma
import os
import re
import zipfile
import zlib
from contextlib import ExitStack
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias, cast
from xml.etree.ElementTree import ParseError

from msr_core.atomic import scratch_folder
from msr_core.memory import uncollected
from routing.roads.errors import RoadsError
from routing.roads.geometry import Bounds, checked_bounds
from routing.roads.io.context import MapReport, Pickups
from routing.roads.io.extract import Extract
from routing.roads.io.graph.assembly import assemble, elsewhere
from routing.roads.io.osm_text import IncompleteAnswerError, read_json, read_xml
from routing.roads.io.tags.conditions import Calendar
from routing.roads.io.ways import streets_of
from routing.roads.network import RoadNetwork

if TYPE_CHECKING:
    from networkx import Graph

MapSource: TypeAlias = "str | os.PathLike[str] | Graph[Any]"
"""A map file, or a graph that osmnx made."""

_FORMATS = "Give osmnx GraphML, OSM XML, OSM PBF or Overpass JSON, plain or in gzip, bzip2, xz or zip."
_MAP_SUFFIXES = (".graphml", ".osm", ".xml", ".pbf", ".json", ".osh")
_HEAD_BYTES = 1 << 16
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, ParseError, RuntimeError)
# Maps shrink about tenfold. A file that grows by far more than that would only fill the disk.
_MOST_EXPANSION = 200


def read_roads(
    source: "MapSource | Extract",
    *,
    bounds: tuple[float, float, float, float] | None = None,
    pickups: Pickups | None = None,
    report: MapReport | None = None,
    origin: str = "The graph",
) -> RoadNetwork:
    """The roads of a map that a taxi may drive, with their legal turns.

    Args:
        source: A file, an osmnx graph, or the objects of a download.
        bounds: West, south, east and north in degrees. Only the roads there are kept.
        pickups: Of a map's separate parts, the one that holds these is kept; without them, the largest.
        report: Filled in with what was found.
        origin: What errors call a source that is no file.

    Raises:
        RoadsError: The map cannot be read, or has no roads to drive within the bounds.
    """
    box, report = None if bounds is None else checked_bounds(bounds), report or MapReport()
    calendar = Calendar()
    if pickups:
        busiest = pickups.counts.argmax()
        calendar = Calendar(pickups.days, (float(pickups.lat[busiest]), float(pickups.lon[busiest])))
    with ExitStack() as stack:
        stack.enter_context(uncollected())
        if isinstance(source, str | os.PathLike):
            origin = f"The map {source}"
            source = _read_file(Path(source), stack, origin, box)
        if isinstance(source, Extract):
            source.locate()
            if box and source.covered and not source.ways:
                raise elsewhere(origin, box, source.covered)
            streets = streets_of(source, calendar)
            report.counts.update(source.counts)
        else:
            from routing.roads.io.graphml import graph_streets

            streets, report.from_graph = graph_streets(source, origin, calendar), True
        report.unreadable, report.dated = sorted(calendar.unreadable), sorted(calendar.dated)
        return assemble(streets, origin, box, pickups, report.counts)


def _read_file(path: Path, stack: ExitStack, origin: str, bounds: Bounds | None) -> "Extract | Graph[Any]":
    try:
        stream = stack.enter_context(path.open("rb"))
    except OSError as error:
        raise RoadsError(f"Cannot open the map {path}: {error.strerror}. {_FORMATS}") from error
    try:
        return _parsed(_unpacked(path, stream, stack, origin), origin, bounds)
    except RoadsError:
        raise
    except IncompleteAnswerError as error:
        raise RoadsError(
            f"{origin} is cut short: {error}. Download it again, with a longer timeout or a smaller area."
        ) from error
    except (*_DAMAGE, ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        raise RoadsError(f"{origin} is damaged or cut short ({error}). Download or save it again.") from error


def _unpacked(path: Path, stream: IO[bytes], stack: ExitStack, origin: str) -> Path:
    """The file itself, or a temporary copy without the compression."""
    magic = stream.read(6)
    stream.seek(0)
    if magic.startswith(b"\x1f\x8b"):
        packed = cast("IO[bytes]", gzip.GzipFile(fileobj=stream))
    elif magic.startswith(b"BZh"):
        packed = bz2.BZ2File(stream)
    elif magic.startswith(b"\xfd7zXZ"):
        packed = lzma.LZMAFile(stream)  # noqa: SIM115
    elif magic.startswith(b"PK"):
        packed = _only_map(stack.enter_context(zipfile.ZipFile(stream)), origin)
    else:
        return path
    copy = stack.enter_context(scratch_folder()) / "map"
    most_bytes = _MOST_EXPANSION * max(path.stat().st_size, _HEAD_BYTES)
    with packed, copy.open("wb") as plain:
        while block := packed.read(1 << 20):
            plain.write(block)
            if plain.tell() > most_bytes:
                raise RoadsError(
                    f"{origin} grows more than {_MOST_EXPANSION} times. If it is sound, unpack it first."
                )
    return copy


def _only_map(archive: zipfile.ZipFile, origin: str) -> IO[bytes]:
    names = [n for n in archive.namelist() if n.lower().endswith(_MAP_SUFFIXES) and "__MACOSX/" not in n]
    if len(names) != 1:
        raise RoadsError(f"{origin} is a zip of {len(names)} maps, where one is needed. {_FORMATS}")
    return archive.open(names[0])


def _parsed(path: Path, origin: str, bounds: Bounds | None) -> "Extract | Graph[Any]":
    with path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    if b"OSMHeader" in head[:32]:
        from routing.roads.io.pbf import read_pbf

        return read_pbf(path, bounds)
    # Without its zero bytes, UTF-16 reads as ASCII.
    text = head.replace(b"\0", b"")
    if re.match(rb"\W*\{", text) and b'"elements"' in text:
        return read_json(path, bounds)
    root = re.search(rb"<(?:\w+:)?(graphml|osm)[\s>/]", text)
    if root is None:
        raise RoadsError(f"{origin} is {'not in a format that msr reads' if head else 'empty'}. {_FORMATS}")
    if root[1] == b"osm":
        return read_xml(path, bounds)
    from routing.roads.io.graphml import read_graphml

    return read_graphml(path)
