"""Files as people save them give the same result as a clean one, and bad rows can be traced."""

import codecs

import pytest

from msr_core.errors import MsrError
from tests.ingest.checks import assert_found, refused, warned
from tests.ingest.simulated import as_csv, fleet

FIXES = fleet()
TEXT = as_csv(FIXES)
HEADER, BODY = TEXT.split("\n", 1)


def with_lon(spelling):
    return as_csv(FIXES.assign(lon=[spelling.format(-lon) for lon in FIXES.lon]))


SAVINGS = {
    "utf-8 mark": codecs.BOM_UTF8 + TEXT.encode(),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "utf-16 unmarked": TEXT.encode("utf-16-le"),
    "utf-32": TEXT.encode("utf-32"),
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "mixed line ends": TEXT.replace("\n", "\r\n", 50),
    "no last newline": TEXT.rstrip(),
    "ctrl-z": TEXT + "\x1a",
    "decimal commas": as_csv(FIXES, sep=";", decimal=","),
    "quoted decimal commas": as_csv(FIXES, decimal=","),
    "sep line": "sep=;\n" + as_csv(FIXES, sep=";"),
    "header case and spaces": " CAB , Time,LAT ,  Lon, Occupied \n" + BODY,
    "title": "Fleet export, June 2008\nPrinted 2008-07-01\n\n" + TEXT,
    "comments": "# fleet 7\n# units: degrees\n" + TEXT,
    "empty rows": TEXT.replace("\n", "\n\n,,,,\n", 99) + "\n\n",
    "all quoted": as_csv(FIXES, quoting=1),
    "padded quotes": as_csv(FIXES, quoting=1).replace('","', '", "'),
    "quoted newlines": as_csv(FIXES.assign(note='left, at\r\nthe "rank"\n')),
    "stray quote": as_csv(FIXES.assign(note="x")).replace(",x", ',"5 inch', 1),
    "surplus fields": HEADER + "\n" + BODY.replace("\n", ",,\n"),
    "some surplus fields": HEADER + "\n" + BODY.replace("\n", ",9,extra\n", 30),
    "index column": as_csv(FIXES, index=True),
    "row names without a title": as_csv(FIXES, index=True, index_label=False),
    "whole numbers with a point": as_csv(FIXES.astype({"cab": float, "occupied": float})),
    "full-width digits": TEXT.replace("37.", "３７．", 3),
    "minus sign": with_lon("\u2212{}"),
    "brackets": with_lon("({})"),
    "trailing minus": with_lon("{}-"),
    "hemisphere": with_lon("{}° W"),
    "exponent": with_lon("-{:.8E}"),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_the_result_is_that_of_the_clean_file(ingest, write, saving):
    dataset = ingest(write(SAVINGS[saving]))
    assert_found(dataset, FIXES)
    assert dataset.report.warnings == []


@pytest.mark.parametrize("saving", ["utf-16", "crlf", "cr", "title", "quoted newlines", "empty rows"])
def test_it_is_so_too_when_the_file_is_cut_into_blocks(ingest, write, small_tasks, saving):
    assert_found(ingest(write(SAVINGS[saving])), FIXES)


@pytest.mark.parametrize(
    ("encoding", "prefix", "header"),
    [
        ("gbk", "粤B", "车牌号,时间,纬度,经度,载客"),
        ("cp1252", "Zoë-", "Véhicule,Heure,Latitude,Longitude,Occupé"),
    ],
)
def test_a_code_page_is_recognised_and_the_guess_is_told(ingest, write, encoding, prefix, header):
    fixes = fleet().assign(cab=prefix + FIXES.cab)
    path = write(as_csv(fixes).replace(HEADER, header).encode(encoding))
    guessed, told = ingest(path), ingest(path, encoding=encoding)
    assert_found(guessed, fixes)
    assert_found(told, fixes)
    assert warned(guessed, "--encoding")
    assert told.report.warnings == []


def test_a_stray_byte_in_utf8_is_told_and_spoils_no_other_name(ingest, write):
    text = as_csv(FIXES.assign(cab="Zoë" + FIXES.cab)).encode()
    dataset = ingest(write(text.replace(b"Zo", b"Zo\xff", 1)))
    assert set(dataset.read("pickups").cab) == {"Zoë101", "Zoë102", "Zoë103"}
    assert warned(dataset, "stray bytes")


def test_any_other_code_page_can_be_named(ingest, write):
    fixes = FIXES.assign(cab="Такси" + FIXES.cab)
    assert_found(ingest(write(as_csv(fixes).encode("cp1251")), encoding="cp1251"), fixes)


def test_an_unusual_delimiter_can_be_named(ingest, write):
    assert_found(ingest(write(as_csv(FIXES, sep="~")), delimiter="~"), FIXES)


def test_files_joined_end_to_end_lose_only_their_headers(ingest, write):
    dataset = ingest(write(as_csv(FIXES[:90]) + "\ufeff" + as_csv(FIXES[90:])))
    assert (dataset.report.kept, dataset.report.dropped) == (180, {"repeated_header": 1})


BAD_ROWS = {
    "malformed_row": "101,2008-06-14T19:00:00Z",
    "unreadable_time": "101,yesterday,37.77,-122.42,0",
    "unreadable_position": "101,2008-06-14T19:00:00Z,#VALUE!,-122.42,0",
    "unreadable_status": "101,2008-06-14T19:00:00Z,37.77,-122.42,maybe",
    "missing_cab": ",2008-06-14T19:00:00Z,37.77,-122.42,0",
}


@pytest.mark.parametrize("reason", BAD_ROWS)
@pytest.mark.parametrize("saving", ["crlf", "title", "quoted newlines", "empty rows"])
def test_a_bad_row_is_counted_and_traced_to_its_file_and_line(ingest, write, small_tasks, saving, reason):
    text = SAVINGS[saving]
    at = text.index("\n103,") + 1
    path, line = write(f"{text[:at]}{BAD_ROWS[reason]}\n{text[at:]}"), text.count("\n", 0, at) + 1
    dataset = ingest([write(as_csv(fleet(start="2008-06-01 17:00Z")), "earlier.csv"), path])
    assert dataset.dropped_rows().values.tolist() == [[str(path), line, reason]]
    assert dataset.report.bad_rows[0].startswith(f"{path}, line {line}: ")
    assert warned(dataset, f"1 of 361 rows could not be read, the first at {path}, line {line}")


def test_a_bad_row_of_a_typed_table_is_traced_to_its_row(ingest, write):
    path = write(FIXES.assign(time=FIXES.time.where(FIXES.index != 70)).to_parquet())
    assert ingest(path).report.bad_rows == [f"{path}, row 71: unreadable time ''"]


def test_many_bad_rows_stop_the_run_unless_allowed(ingest, write):
    path = write(TEXT + (BAD_ROWS["unreadable_time"] + "\n") * 20)
    with refused(r"20 of 200 rows.*line 182.*'yesterday'.*--time-format.*--max-bad-share"):
        ingest(path)
    assert ingest(path, max_bad_share=0.1).report.dropped == {"unreadable_time": 20}


def test_a_hopeless_input_stops_before_it_is_all_read(ingest, write, small_tasks, monkeypatch):
    monkeypatch.setattr("ingest.pipeline._HOPELESS_ROWS", 100)
    with pytest.raises(MsrError, match=r"of \d\d\d rows cannot be read"):
        ingest(write(TEXT[:500].rsplit("\n", 1)[0] + ("\n" + BAD_ROWS["unreadable_status"]) * 5000))
