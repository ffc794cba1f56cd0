import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

import msr_app
from msr_app.model.migrations import FORMAT_VERSION
from sample_data.paths import START, TIME

STORED = Path(__file__).parent / "stored"


def rewritten(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            if (content := change(name, old.read(name))) is not None:
                new.writestr(name, content)
    return target


@pytest.mark.parametrize("saved_again", [False, True])
@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_model_of_every_format_opens_whole_and_answers_as_it_did(version, saved_again, tmp_path):
    model, expected = (
        msr_app.load_model(STORED / f"v{version}.msr"),
        json.loads((STORED / f"v{version}.json").read_text()),
    )
    if saved_again:
        model.save(tmp_path / "again.msr")
        model = msr_app.load_model(tmp_path / "again.msr")
    assert model.info.to_dict().items() >= expected["info"].items()
    assert [point.probability for point in model.points(TIME)] == expected["probabilities"]
    assert len(model.baseline) == expected["baseline_points"]
    for cost, (stops, value) in expected["routes"].items():
        route = model.recommend(START, TIME, cost=cost).routes[0]
        assert ([stop.name for stop in route.stops], route.cost) == (stops, pytest.approx(value))
    assert "street_cost" not in expected or model.recommend(START, TIME).routes[
        0
    ].street_cost == pytest.approx(expected["street_cost"])


def test_a_model_of_format_1_takes_the_driver_s_situation_but_gives_no_cruise():
    model = msr_app.load_model(STORED / "v1.msr")
    advice = model.recommend(START, TIME, heading=270, avoid="Market Road")
    assert "Market Road" not in {
        name for leg in model.legs(advice, advice.routes[0]) for name, _ in leg.streets
    }
    with pytest.raises(msr_app.MsrError, match="Rebuild"):
        model.cruise(START, TIME)


def test_a_record_and_its_settings_may_lack_fields_and_have_others(town_file, tmp_path):
    def older(name, raw):
        if name != "manifest.json":
            return raw
        manifest = json.loads(raw)
        info = manifest["info"]
        del info["map_report"], info["settings"]["passing"]["pass_s"], info["settings"]["blocks"]
        info["gone"] = info["settings"]["passing"]["gone"] = 1
        return json.dumps(manifest)

    info = msr_app.load_model(rewritten(town_file, tmp_path / "m", older)).info
    assert (info.map_report, info.build_settings()) == ({}, msr_app.BuildSettings())


def test_saving_a_loaded_model_changes_nothing(town, town_file, tmp_path):
    town.save(tmp_path / "copy.msr")
    assert (tmp_path / "copy.msr").read_bytes() == town_file.read_bytes()


def test_the_file_holds_json_and_arrays_with_no_pickle(town_file):
    with np.load(town_file, allow_pickle=False) as stored:
        assert all(stored[name].dtype != object for name in stored.files if name != "manifest.json")
        assert json.loads(stored["manifest.json"])["format_version"] == 2


@pytest.mark.parametrize("share", [0.001, 0.5, 0.9999])
def test_a_truncated_file_is_named_as_such(town_file, tmp_path, share):
    whole = town_file.read_bytes()
    (tmp_path / "cut").write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(msr_app.ModelFileError, match="truncated or damaged"):
        msr_app.load_model(tmp_path / "cut")


def test_a_changed_byte_is_noticed(town_file, tmp_path):
    content = bytearray(town_file.read_bytes())
    content[content.index(b"\x93NUMPY", len(content) // 4) + 129] ^= 1
    (tmp_path / "m").write_bytes(content)
    with pytest.raises(msr_app.ModelFileError, match="damaged"):
        msr_app.load_model(tmp_path / "m")


def test_a_missing_array_is_noticed(town_file, tmp_path):
    path = rewritten(town_file, tmp_path / "m", lambda name, raw: None if name == "points/lat.npy" else raw)
    with pytest.raises(msr_app.ModelFileError, match="damaged"):
        msr_app.load_model(path)


def test_a_newer_file_asks_for_an_upgrade(msr, town_file, tmp_path):
    def newer(name, raw):
        return json.dumps(json.loads(raw) | {"format_version": 3}) if name == "manifest.json" else raw

    done = msr("info", rewritten(town_file, tmp_path / "m", newer))
    assert (done.status, "Upgrade msr" in done.err) == (2, True)


@pytest.mark.parametrize("content", [b"", b"lat,lon\n1,2\n", b"PK\x05\x06" + bytes(18)])
def test_a_foreign_file_is_named_as_such(tmp_path, content):
    (tmp_path / "m").write_bytes(content)
    with pytest.raises(msr_app.ModelFileError, match="not an msr model"):
        msr_app.load_model(tmp_path / "m")


def test_a_failed_save_leaves_the_old_file(town, tmp_path, monkeypatch):
    def full(*_, **__):
        raise OSError(28, "No space left on device")

    (tmp_path / "m.msr").write_text("old")
    monkeypatch.setattr(np.lib.format, "write_array", full)
    with pytest.raises(msr_app.MsrError, match="No space"):
        town.save(tmp_path / "m.msr")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_model_replaces_a_model_but_never_raw_data(msr, town, tmp_path):
    (tmp_path / "day1.csv").write_text("raw")
    done = msr("build", "-o", tmp_path / "day1.csv", tmp_path / "day2.csv")
    assert (done.status, "is not a model" in done.err) == (2, True)
    with pytest.raises(msr_app.MsrError, match="is not a model"):
        town.save(tmp_path / "day1.csv")
    assert (tmp_path / "day1.csv").read_text() == "raw"
    for _ in range(2):
        town.save(tmp_path / "town.bin")


def test_info_tells_what_a_model_was_built_from(msr, town_file):
    assert all(
        word in msr("info", town_file).out
        for word in ("fleet.csv.gz", "town.osm", "2025-06-22", "pass_s=180")
    )
    assert json.loads(msr("info", town_file, "--format", "json").out)["tz"] == "Europe/Dublin"
