"""Containers, ways of splitting the rows over files, and the limits on both."""

import bz2
import gzip
import io
import lzma
import shutil
import struct
import tarfile
import zipfile

import pandas as pd
import pyarrow as pa
import pytest

from msr_core.errors import MsrError
from tests.ingest.checks import assert_found, assert_same, refused, said, warned
from tests.ingest.simulated import as_csv, clock, fleet, write_cabspotting

FIXES = fleet()
TEXT = as_csv(FIXES).encode()


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(**members):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return packed.getvalue()


def workbook(**sheets):
    saved = io.BytesIO()
    with pd.ExcelWriter(saved, engine="openpyxl") as writer:
        for title, table in sheets.items():
            table.to_excel(writer, sheet_name=title, index=False, startrow=2, startcol=1)
    return saved.getvalue()


def naive(fixes):
    return fixes.assign(time=pd.to_datetime(clock(fixes.time)))


PACKINGS = {
    "tsv": lambda: as_csv(FIXES, sep="\t"),
    "pipes": lambda: as_csv(FIXES, sep="|"),
    "aligned columns": lambda: naive(FIXES).to_string(index=False),
    "gzip": lambda: gzip.compress(TEXT),
    "bzip2": lambda: bz2.compress(TEXT),
    "xz": lambda: lzma.compress(TEXT),
    "zstandard": lambda: pa.compress(TEXT, "zstd", asbytes=True),
    "zip": lambda: zipped(**{"fleet.csv": TEXT, "__MACOSX/._fleet.csv": b"\0" * 99}),
    "tar": lambda: tarred(fleet=TEXT),
    "nested": lambda: zipped(month=gzip.compress(tarred(day=gzip.compress(TEXT)))),
    "parquet": FIXES.to_parquet,
    "parquet with an index": lambda: FIXES.set_index("time").to_parquet(),
    "parquet in a zip": lambda: zipped(
        fleet=naive(FIXES).astype({"cab": int, "occupied": bool}).to_parquet()
    ),
    "xlsx": lambda: workbook(fixes=naive(FIXES)),
    "xlsx in sheets": lambda: workbook(a=naive(FIXES[:70]), b=naive(FIXES[70:])),
}


@pytest.mark.parametrize("packing", PACKINGS)
def test_a_form_is_known_by_its_content_whatever_its_name(ingest, write, packing):
    dataset = ingest(write(PACKINGS[packing](), "export.dat"))
    assert_found(dataset, FIXES)
    assert dataset.report.warnings == []


def test_folder_files_glob_and_archive_in_either_order_give_the_same(ingest, tmp_path, small_tasks):
    fixes = fleet(cabs=5)
    folder = write_cabspotting(fixes, tmp_path / "newest")
    expected = ingest(folder)
    assert_found(expected, fixes)
    assert expected.partitions == 3
    others = [
        write_cabspotting(fixes, tmp_path / "oldest", newest_first=False, newline="\r\n"),
        sorted(folder.glob("new_*"), reverse=True),
        str(folder / "new_*.txt"),
        [folder, folder / "new_101.txt"],
        *(shutil.make_archive(tmp_path / "cabs", form, tmp_path, "newest") for form in ("gztar", "zip")),
    ]
    for inputs in others:
        assert_same(ingest(inputs), expected)


def test_a_file_per_day_one_unsorted_file_and_a_frame_give_the_same(ingest, write, small_tasks):
    fixes = fleet(cabs=5, start="2008-06-14 23:30Z")
    fixes = pd.concat([fixes, fixes[10:20].assign(lat=fixes.lat + 1e-4)])
    expected = ingest(fixes)
    assert expected.report.dropped == {"duplicate": 10}
    days = [write(rows, f"{day}.csv") for day, rows in fixes.groupby(fixes.time.dt.date)]
    assert_same(ingest(days), expected)
    assert_same(ingest(write(fixes.sample(frac=1, random_state=0))), expected)


@pytest.mark.parametrize(
    "pattern", ["{cab}.csv", "{cab}_2008-06-1{half}.csv", "{cab}/2008061{half}.csv", "{half}/{cab}/track.csv"]
)
def test_without_a_column_the_cab_is_the_name_of_the_file_or_its_folder(ingest, write, tmp_path, pattern):
    names = [pattern.format(cab=cab, half=4 + row % 60 // 30) for row, cab in FIXES.cab.items()]
    for name, rows in FIXES.drop(columns="cab").groupby(pd.Series(names)):
        write(rows, name)
    assert_found(ingest(tmp_path / "input"), FIXES)


def test_parquet_partitioned_by_cab_keeps_its_cabs(ingest, tmp_path):
    FIXES.to_parquet(tmp_path / "fleet", partition_cols=["cab"])
    assert_found(ingest(tmp_path / "fleet"), FIXES)


def test_geoparquet_points_are_read(ingest, write):
    wkb = [struct.pack("<BIdd", 1, 1, lon, lat) for lat, lon in zip(FIXES.lat, FIXES.lon, strict=True)]
    assert_found(ingest(write(FIXES.drop(columns=["lat", "lon"]).assign(geometry=wkb).to_parquet())), FIXES)


def test_later_parts_of_a_split_export_borrow_the_first_header(ingest, write):
    rows = FIXES.assign(speed=0)
    dataset = ingest([write(rows[:90], "xaa"), write(rows[90:], "xab", header=False)])
    assert_found(dataset, FIXES)
    assert said(dataset, "header of an earlier file")


def test_one_sheet_can_be_chosen(ingest, write):
    path = write(workbook(june=naive(FIXES), copy=naive(FIXES)))
    assert_found(ingest(path, sheet="june"), FIXES)
    with pytest.raises(MsrError, match=r"no sheet 'july'.*june, copy"):
        ingest(path, sheet="july")


def test_a_file_that_cannot_serve_beside_good_ones_is_skipped_aloud(ingest, write):
    write(FIXES.drop(columns="occupied"), "other.csv")
    write("", "empty.csv")
    dataset = ingest(write(FIXES).parent)
    assert_found(dataset, FIXES)
    assert len(dataset.report.skipped) == 2
    assert warned(dataset, "other.csv has positions but no occupancy")
    assert not warned(dataset, "empty.csv")


def test_traces_and_trips_are_not_mixed(ingest, write):
    write(FIXES.drop(columns="occupied").add_prefix("pickup_"), "trips.csv")
    with pytest.raises(MsrError, match="one kind at a time"):
        ingest(write(FIXES).parent)


REFUSALS = {
    "cut gzip": (lambda: gzip.compress(TEXT)[:-20], "damaged or cut short"),
    "cut zstandard": (lambda: pa.compress(TEXT, "zstd", asbytes=True)[:-20], "damaged or cut short"),
    "cut tar": (lambda: tarred(a=TEXT, b=TEXT)[: 512 * (len(TEXT) // 512 + 2)], "damaged or cut short"),
    "cut zip": (lambda: zipped(a=TEXT)[:-30], "damaged or cut short"),
    "cut parquet": (lambda: FIXES.to_parquet()[:-30], "damaged Parquet"),
    "spoiled workbook": (lambda: zipped(**{"xl/workbook.xml": "<"}), "cannot be read as a workbook"),
    "7z": (lambda: b"7z\xbc\xaf\x27\x1c" + bytes(99), "7-Zip"),
    "empty": (bytes, "has no rows"),
    "empty zip": (zipped, "holds no files"),
    "empty parquet": (FIXES[:0].to_parquet, "has no rows"),
    "header only": (lambda: as_csv(FIXES[:0]), "has no rows"),
    "binary": (lambda: bytes(range(8)) * 99, "not text, Parquet or a workbook"),
    "json": (lambda: FIXES.to_json(orient="records", date_format="iso"), "is JSON"),
    "web page": (lambda: "<!DOCTYPE html>\n<html><body>Not found</body></html>", "XML or HTML"),
    "lfs pointer": (lambda: "version https://git-lfs.github.com/spec/v1\nsize 12\n", "git lfs pull"),
}


@pytest.mark.parametrize("fault", REFUSALS)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(ingest, write, fault):
    content, cause = REFUSALS[fault]
    with refused(cause):
        ingest(write(content()))


def test_a_missing_path_and_an_empty_folder_are_named(ingest, tmp_path):
    with pytest.raises(MsrError, match=r"nothing\.csv does not exist"):
        ingest(tmp_path / "nothing.csv")
    with pytest.raises(MsrError, match="holds no files"):
        ingest(tmp_path)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped(a=data)], ids=["gzip", "zip"])
def test_an_archive_that_expands_beyond_the_limit_is_refused_unless_allowed(ingest, write, monkeypatch, pack):
    monkeypatch.setattr("ingest.readers.sources.FREE_BYTES", 10_000)
    path = write(pack(TEXT + TEXT.splitlines(True)[1] * 40_000))
    with refused(r"over 200 times.*--max-expansion"):
        ingest(path)
    assert ingest(path, max_expansion=2000).report.dropped == {"duplicate": 40_000}


def test_expansion_is_refused_before_the_archive_is_read_to_its_end(ingest, write):
    # The damage at the end would be reported instead, were it reached.
    path = write(
        gzip.compress(TEXT + b"\n" * (1 << 20)) + gzip.compress(b"\n" * (1 << 20)) * 2000 + b"damage"
    )
    with refused("--max-expansion"):
        ingest(path)


def test_too_many_layers_are_refused(ingest, write):
    content = TEXT
    for _ in range(6):
        content = gzip.compress(content)
    with pytest.raises(MsrError, match="more than 5 layers"):
        ingest(write(content))


def test_a_line_beyond_the_limit_is_refused_by_number_unless_allowed(ingest, write):
    lines = TEXT.split(b"\n")
    lines[7] += b"," + b"x" * (1 << 20)
    path = write(b"\n".join(lines))
    with refused(r"line 8 is longer than 1,048,576 bytes.*--max-line-bytes"):
        ingest(path)
    assert_found(ingest(path, max_line_bytes=1 << 21), FIXES)
