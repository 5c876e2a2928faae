import hashlib
import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio

import georisk
from georisk.language.words import Words
from georisk.output import check_folder, tables
from georisk.output.column_names import column_names
from georisk.output.geopackage_layers import with_styles
from georisk.output.layers import GEOMETRY, collect
from georisk.writers import geopackage
from tests.output.studies import AWKWARD, ORDINARY, X, Y, circle, plain

STUDY = """
format = 1
[sources.tank]
file = "site.gpkg"
scenarios.fire = { frequency = %s, zones = [{ shape = "circle", radius = 100, outdoor = 1, indoor = 0.1 }] }
"""


def read_summary(folder):
    return json.loads((folder / "summary.json").read_text("utf-8"), parse_constant=pytest.fail)


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def beside_inputs(tmp_path_factory):
    """A study on disk, with its results saved in its own folder."""
    folder = tmp_path_factory.mktemp("study")
    plain()["sources"]["tank"]["file"].to_file(folder / "site.gpkg")
    (folder / "study.toml").write_text(STUDY % "2e-6")
    georisk.run(georisk.load(folder / "study.toml")).save(folder)
    return folder


def test_the_raster_and_zones_hold_the_known_risk(beside_inputs):
    with rasterio.open(beside_inputs / "base/ir.tif") as raster:
        inside, outside = raster.sample([(X + 62, Y - 62), (X + 77, Y - 77)])
    assert inside == pytest.approx([2e-6, 2e-7], rel=1e-4) and not outside.any()
    zones = gpd.read_file(beside_inputs / "base/results.gpkg", layer="ir_zones")
    assert list(zones["level"]) == [1e-6, 1e-7, 1e-8, 1e-9] and zones.crs == 3006
    assert zones.area.to_numpy() == pytest.approx(np.pi * 100**2, rel=0.01)


def test_the_summary_identifies_the_inputs(beside_inputs):
    summary = read_summary(beside_inputs)
    assert (summary["format"], summary["version"]) == (1, georisk.__version__)
    assert {file["path"]: file["sha256"] for file in summary["input_files"]} == {
        name: hashlib.sha256((beside_inputs / name).read_bytes()).hexdigest()
        for name in ("study.toml", "site.gpkg")
    }
    base = summary["alternatives"]["base"]
    assert base["inputs"]["periods"] == {"day": 0.44, "night": 0.56}
    assert base["individual_risk"] == pytest.approx(2e-6) and base["societal_margin"] is None
    assert base["verdicts"][0]["level"] == "alarp"


def test_a_study_that_reaches_no_level_still_has_both_layers(tmp_path):
    tables = plain(alternatives={"closed": {"sources": {"tank": {"frequency_factor": 0}}}})
    tables["sources"]["tank"]["scenarios"] = {"fire": circle(1e-11, 100)}
    georisk.run(georisk.Study(tables)).save(tmp_path)
    for alternative in ("base", "closed"):
        for name in ("ir_contours", "ir_zones"):
            info = pyogrio.read_info(tmp_path / alternative / "results.gpkg", layer=name)
            assert (info["features"], info["geometry_type"]) == (0, GEOMETRY[name])
            assert (list(info["fields"]), list(info["dtypes"])) == (["level"], ["float64"])
    assert pd.read_csv(tmp_path / "base/scenarios.csv")["pll"].item() == pytest.approx(1e-9, rel=0.01)
    assert "Below 10⁻⁹" in (tmp_path / "map.html").read_text("utf-8")


def test_every_layer_is_there_with_a_style(saved):
    file = saved / "base/results.gpkg"
    assert dict(pyogrio.list_layers(file)) == GEOMETRY | {"layer_styles": None}
    with closing(sqlite3.connect(file)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (10200,)
        assert database.execute("PRAGMA journal_mode").fetchone() == ("delete",)
        assert {name for (name,) in database.execute("SELECT f_table_name FROM layer_styles")} == set(
            GEOMETRY
        )
    population = gpd.read_file(file, layer="population")
    assert population.filter(like="people_").sum().tolist() == pytest.approx([200] * 3)
    pll = pd.read_csv(saved / "base/scenarios.csv")["pll"].sum()
    assert population["expected_deaths"].sum() == pytest.approx(pll)


def test_every_column_has_a_name_in_qgis(results):
    """A new one needs a line in georisk/library/words/columns.toml. Those of the people are the periods'."""
    layers = collect(results["base"])
    assert layers.keys() == GEOMETRY.keys()
    for name, layer in layers.items():
        columns = {column for column in layer if not column.startswith("people_")} - {"geometry"}
        assert columns - column_names(name, Words("sv")).keys() == set(), name


def test_a_footprint_has_its_scenarios_name_in_the_studys_language():
    study = plain(language="sv")
    study["sources"]["tank"]["scenarios"] = {"pool_fire": study["sources"]["tank"]["scenarios"]["fire"]}
    footprints = collect(georisk.run(georisk.Study(study))["base"])["footprints"]
    assert footprints[["scenario", "scenario_name"]].to_numpy().tolist() == [["pool_fire", "Pölbrand"]]


def test_names_stay_text_and_inside_the_folder(saved):
    assert list(saved.parent.iterdir()) == [saved]
    summary = read_summary(saved)
    folders = {alternative["folder"] for alternative in summary["alternatives"].values()}
    assert summary["name"] == AWKWARD and list(summary["alternatives"]) == ["base", AWKWARD]
    assert {path.parent.name for path in saved.glob("*/ir.tif")} == folders and len(folders) == 2
    assert set(pd.read_csv(saved / "base/scenarios.csv")["source"]) == {ORDINARY, f"'{AWKWARD}"}
    assert gpd.read_file(saved / "base/results.gpkg", layer="plan")["name"].item() == AWKWARD


def test_no_cell_of_a_table_is_a_formula(tmp_path):
    formulas = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t=1", "a;=1", 'a;"=1', "a\n=1"]
    ordinary = [ORDINARY, "E18; norr", "a-b", 'the "old" line', "30–70 m", "class 2.1", "50 %", "a\nb", "x=1"]
    tables.write(
        pd.DataFrame({"=f": formulas, "text": ordinary, "number": -1.234567891e-9}), tmp_path / "t.csv"
    )
    back = pd.read_csv(tmp_path / "t.csv")
    assert list(back["text"]) == ordinary and back["number"][0] == pytest.approx(-1.234567891e-9, 1e-12, 0)
    assert list(back["'=f"]) == [
        *("'=1+1", "'+A1", "'-A1", "'@SUM(A1)", "' =1", "'\t'=1", "a;'=1", "a;'\"=1", "a\n'=1")
    ]


def test_a_folder_is_refused_before_anything_is_computed(tmp_path):
    study = georisk.Study(plain())
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(georisk.StudyError, match=r"would overwrite: report\.html"):
        check_folder(study, tmp_path)
    for folder in (tmp_path / "report.html", tmp_path / "report.html/below"):
        with pytest.raises(georisk.StudyError, match="folder"):
            check_folder(study, folder)
    check_folder(study, tmp_path / "new/results")
    assert list(tmp_path.iterdir()) == [tmp_path / "report.html"]


@pytest.mark.parametrize("room", [0.02, 0.3, 0.6, 0.9, 0.99])
def test_a_geopackage_that_does_not_fit_is_an_error(results, saved, tmp_path, room):
    resource = pytest.importorskip("resource", reason="needs a limit on the size of files")
    layers, limits = collect(results["base"]), resource.getrlimit(resource.RLIMIT_FSIZE)
    size = int(room * (saved / "base/results.gpkg").stat().st_size)
    with pytest.raises(OSError, match=r"results\.gpkg"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
        try:
            geopackage.write(with_styles(layers, Words("sv")), tmp_path / "results.gpkg")
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)


# The run itself, made to wait once its raster and GeoPackage are written.
STALLING = """
import sys, time
from georisk import cli
from georisk.output import tables
tables.write = lambda *_: (print("writing", flush=True), time.sleep(600))
cli.main(sys.argv[1:])
"""


def test_a_run_killed_while_it_writes_leaves_the_earlier_results_whole(beside_inputs, tmp_path):
    before = snapshot(beside_inputs)
    (tmp_path / "site.gpkg").write_bytes(before[beside_inputs / "site.gpkg"])
    (tmp_path / "study.toml").write_text(STUDY % "5e-5")
    command = [sys.executable, "-c", STALLING, "run", tmp_path / "study.toml", "--out", beside_inputs]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
        try:
            assert run.stdout.readline() == "writing\n"
        finally:
            run.kill()
    after = snapshot(beside_inputs)
    assert before.items() < after.items()
    check_folder(georisk.load(tmp_path / "study.toml"), beside_inputs)
    assert snapshot(beside_inputs) == before


def test_the_trace_is_saved_with_its_branches_in_words_alone(saved):
    columns = "source scenario path event event_frequency branches probability frequency_per_km length_km"
    assert list(pd.read_csv(saved / "base/trace.csv")) == [*columns.split(), "points", "factor", "frequency"]


def test_whole_numbers_and_yes_or_no_keep_their_type_and_their_gaps(tmp_path):
    columns = {"floors": pd.array([3, None], "Int64"), "allowed": pd.array([None, True], "boolean")}
    points = gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy([X, X], [Y, Y]), crs=3006)
    geopackage.write(with_styles({"points": points}, Words("en")), tmp_path / "results.gpkg")
    with closing(sqlite3.connect(tmp_path / "results.gpkg")) as file:
        types = dict(file.execute("SELECT name, type FROM pragma_table_info('points')"))
        assert (types["floors"], types["allowed"]) == ("INTEGER", "BOOLEAN")
        assert list(file.execute("SELECT floors, allowed FROM points")) == [(3, None), (None, 1)]
