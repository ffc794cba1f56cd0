"""Read a map file, telling its format and compression from its content."""

import bz2
import gc
import gzip
import lzma
import os
import re
import tempfile
import zipfile
import zlib
from contextlib import ExitStack
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias, cast
from xml.etree.ElementTree import ParseError

from routing.roads.errors import RoadsError
from routing.roads.geometry import Bounds, checked_bounds
from routing.roads.io.assembly import Link, assemble
from routing.roads.network import RoadNetwork

if TYPE_CHECKING:
    from networkx import Graph

MapSource: TypeAlias = "str | os.PathLike[str] | Graph[Any]"
"""A map file, or a graph that osmnx made."""

_FORMATS = "Give osmnx GraphML, OSM XML or OSM PBF, plain or compressed with gzip, bzip2, xz or zip."
_MAP_SUFFIXES = (".graphml", ".osm", ".xml", ".pbf")
_HEAD_BYTES = 1 << 16
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, ParseError, RuntimeError)
# Maps shrink about tenfold. A file that grows by far more than that would only fill the disk.
_MOST_EXPANSION = 200


def read_roads(source: MapSource, *, bounds: tuple[float, float, float, float] | None = None) -> RoadNetwork:
    """The roads of a map that a taxi may drive; with `bounds` (west, south, east, north), those there."""
    box = None if bounds is None else checked_bounds(bounds)
    with ExitStack() as stack:
        # Reading makes millions of small objects and no cycles; searching them for cycles doubles the time.
        if gc.isenabled():
            gc.disable()
            stack.callback(gc.enable)
        if isinstance(source, str | os.PathLike):
            origin = f"The map {source}"
            return assemble(_file_links(Path(source), stack, origin, box), origin=origin, bounds=box)
        from routing.roads.io.graphml import graph_links

        return assemble(graph_links(source, "The graph"), origin="The graph", bounds=box)


def _file_links(path: Path, stack: ExitStack, origin: str, bounds: Bounds | None) -> list[Link]:
    try:
        stream = stack.enter_context(path.open("rb"))
    except OSError as error:
        raise RoadsError(f"Cannot open the map {path}: {error.strerror}. {_FORMATS}") from error
    try:
        return _links(_unpacked(path, stream, stack, origin), origin, bounds)
    except RoadsError:
        raise
    except (*_DAMAGE, ValueError, LookupError) as error:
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
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="msr-map-"))) / "map"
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


def _links(path: Path, origin: str, bounds: Bounds | None) -> list[Link]:
    with path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    # Without its zero bytes, UTF-16 markup reads as ASCII.
    root = re.search(rb"<(?:\w+:)?(graphml|osm)[\s>/]", head.replace(b"\0", b""))
    form = "pbf" if b"OSMHeader" in head[:32] else root[1].decode() if root else None
    if form is None:
        raise RoadsError(f"{origin} is {'not in a format that msr reads' if head else 'empty'}. {_FORMATS}")
    if form == "graphml":
        from routing.roads.io.graphml import graph_links, read_graphml

        return graph_links(read_graphml(path), origin)
    from osmium import InvalidLocationError

    from routing.roads.io.osm import osm_links

    try:
        return osm_links(path, form, origin, bounds)
    except InvalidLocationError as error:
        raise ValueError(error) from error
