"""Every format gives all that it holds, or is refused. The four homes have 400 people on 3,200 m²."""

import json
import re
import sqlite3
import struct
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pyogrio
import pytest
import shapely

from georisk.study.layers import formats
from georisk.study.layers.formats import databases, vectors
from tests.study.helpers import X, Y, base, layer, refusal, route, study

pytestmark = pytest.mark.filterwarnings("ignore")

PEOPLE = [10, 20, 30, 340]
BOXES = shapely.box(np.arange(4) * 130, 50, np.arange(4) * 130 + 40, 70)
DRIVERS = {".gdb": "OpenFileGDB", ".kml": "LIBKML", ".mif": "MapInfo File", ".tab": "MapInfo File"}
FORMATS = [".gpkg", ".shp", ".geojson", ".fgb", ".gdb", ".gml", ".kml", ".tab", ".mif", ".csv"]


def homes(**fields):
    return layer(*BOXES, **{"n": np.int32(PEOPLE), "typ": ["hus", "gård", "gård", "gård"], **fields})


def saved(frame, path, **options):
    """The keys of a table that names the file."""
    path.parent.mkdir(exist_ok=True)
    if path.suffix == ".csv":
        frame.to_csv(path, index=False)
        return {"file": path, "crs": "EPSG:3006"}
    if path.suffix in DRIVERS and DRIVERS[path.suffix] not in pyogrio.list_drivers():
        pytest.skip(f"this GDAL does not write {path.suffix}")
    frame.to_file(path, driver=DRIVERS.get(path.suffix), **options)
    return {"file": path}


def zipped(folder):
    with zipfile.ZipFile(folder.with_suffix(".zip"), "w") as archive:
        for part in folder.rglob("*"):
            archive.write(part, part.relative_to(folder.parent))
    return folder.with_suffix(".zip")


def people(table):
    """Their number and their area. There is no warning."""
    alternative = base(people=table)
    assert alternative.warnings == []
    town = alternative.spec.population["town"]
    area = pytest.approx(alternative.layer(town).area.sum(), rel=2e-3)
    return alternative.numbers(town, town.people).sum(), area


def execute(path, sql):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(sql)


def replace(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new, 1))


@pytest.mark.parametrize("ending", FORMATS)
def test_every_format_is_read_and_filtered_alike_zipped_or_not(tmp_path, ending):
    table = saved(homes(), tmp_path / "in" / f"a{ending}")
    before = sorted(tmp_path.rglob("*"))
    assert people(table) == (400, 3200)
    assert sorted(tmp_path.rglob("*")) == before
    in_zip = table | {"file": zipped(tmp_path / "in"), "where": "TYP = 'GÅRD' AND n / 40 > 0.6"}
    assert people(in_zip) == (370, 1600)
    folder = (tmp_path / "in").rename(tmp_path / "Hej! #1")
    assert people(table | {"file": folder / f"a{ending}"}) == (400, 3200)


@pytest.mark.parametrize("ending", [".gml", ".kml", ".mif", ".mid", ".dat", ".id", ".map", ".gdbtable"])
def test_a_file_that_was_cut_short_is_refused(tmp_path, ending):
    main = {".mid": ".mif", ".dat": ".tab", ".id": ".tab", ".map": ".tab", ".gdbtable": ".gdb"}.get(
        ending, ending
    )
    table = saved(homes(), tmp_path / f"a{main}")
    part = max(tmp_path.rglob(f"*{ending}"))
    part.write_bytes(part.read_bytes()[: part.stat().st_size * 3 // 5])
    assert f"a{main}" in refusal(study, people=table)


@pytest.mark.parametrize("count", [0, 3, 6])
def test_a_geopackage_s_cached_count_is_not_believed(tmp_path, count):
    table = saved(homes(), tmp_path / "a.gpkg")
    execute(table["file"], f"UPDATE gpkg_ogr_contents SET feature_count = {count}")
    assert people(table) == (400, 3200)


def test_an_old_description_beside_a_gml_is_not_believed(tmp_path):
    table = saved(homes().iloc[:2], tmp_path / "a.gml", XSISCHEMA="OFF")
    pyogrio.read_info(table["file"])
    stale = (tmp_path / "a.gfs").read_bytes()
    saved(homes(n=[10.5, 20, 30, 339.5]), tmp_path / "a.gml", XSISCHEMA="OFF")
    (tmp_path / "a.gfs").write_bytes(stale)
    assert people(table) == (400, 3200)


def test_a_flatgeobuf_that_holds_more_than_it_states_is_refused(tmp_path):
    table = saved(homes(), tmp_path / "a.fgb", SPATIAL_INDEX="NO")
    replace(table["file"], struct.pack("<Q", 4), struct.pack("<Q", 3))
    assert "should have 4 features, but 3" in refusal(study, people=table)


@pytest.mark.parametrize(("value", "total"), [("10.5", 400.5), ("'1 200'", 1590)])
def test_a_geopackage_s_declared_type_is_not_believed(tmp_path, value, total):
    table = saved(homes(n=np.int16(PEOPLE)), tmp_path / "a.gpkg", SPATIAL_INDEX="NO")
    execute(table["file"], f"UPDATE a SET n = {value} WHERE fid = 1")
    alternative = base(people=table | {"where": "n > 10.2"})
    assert alternative.features(alternative.spec.population["town"]).numbers("n").sum() == total


def test_a_view_that_repeats_its_ids_gives_every_row(tmp_path, monkeypatch):
    monkeypatch.setattr(vectors, "_MANY", 2)
    table = saved(homes(), tmp_path / "a.gpkg", SPATIAL_INDEX="NO") | {"layer": "v"}
    for sql in (
        "CREATE VIEW v AS SELECT a.fid, a.geom, b.n FROM a JOIN a AS b ON a.fid = 1",
        "INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('v', 'features', 3006)",
        "INSERT INTO gpkg_geometry_columns VALUES ('v', 'geom', 'POLYGON', 3006, 0, 0)",
    ):
        execute(table["file"], sql)
    assert people(table | {"where": "n > 10"}) == (390, 2400)


def test_a_geojson_with_numbers_and_text_in_one_field_is_read(tmp_path):
    table = saved(homes(), tmp_path / "a.geojson")
    replace(table["file"], b'"n": 20', b'"n": "20,0"')
    replace(table["file"], b'"hus"', b'"hus, ]",')
    assert people(table | {"where": "n > 10"}) == (390, 2400)


@pytest.mark.parametrize("ending", [".shp", ".mif", ".kml"])
def test_a_misread_field_is_a_fault_only_where_it_is_used(tmp_path, ending):
    table = saved(homes(m=[1.25, 2, 3, 4]), tmp_path / f"a{ending}")
    part = tmp_path / {".shp": "a.dbf", ".mif": "a.mid", ".kml": "a.kml"}[ending]
    replace(part, b"1.25", b'"1,25"' if ending == ".mif" else b"1,25")
    assert people(table) == (400, 3200)
    with ThreadPoolExecutor() as other_thread:
        for use in ({"people": {"field": "m"}}, {"where": "m > 1"}):
            said = other_thread.submit(refusal, study, people=table | use).result()
            assert "the field 'm' cannot be read as it was written" in said


@pytest.mark.parametrize("shorter", [[".dbf"], [".shp", ".shx"], [".shx", ".dbf"]])
def test_a_shapefile_whose_parts_disagree_is_refused(tmp_path, shorter):
    table = saved(homes(), tmp_path / "a.shp")
    saved(homes().iloc[:2], tmp_path / "b.shp")
    for ending in shorter:
        (tmp_path / f"b{ending}").replace(tmp_path / f"a{ending}")
    assert "its parts do not belong together" in refusal(study, people=table)


@pytest.mark.parametrize("encoding", ["UTF-8", "CP1252", "CP850"])
def test_the_letters_decide_whatever_the_cpg_says(tmp_path, encoding):
    table = saved(homes(), tmp_path / "a.shp", encoding=encoding)
    for cpg in ("ANSI 1252", "UTF-8", "1252", "88591", "System", "OEM 850", ""):
        (tmp_path / "a.cpg").write_text(cpg)
        assert len(formats.read(table["file"], None, "typ = 'gård'").fields) == 3


@pytest.mark.parametrize(("encoding", "noise"), [("UTF-8", b"\xe5a"), ("CP1252", b"\xc3\xa5")])
def test_the_padding_of_a_shapefile_s_field_names_does_not_tell_its_letters(tmp_path, encoding, noise):
    table = saved(homes(typ=["hus", "hus", "hus", "gård"]), tmp_path / "a.shp", encoding=encoding)
    data = bytearray((tmp_path / "a.dbf").read_bytes())
    data[34:42] = noise * 4
    (tmp_path / "a.dbf").write_bytes(data)
    assert formats.read(table["file"], None, None).fields["typ"].tolist() == ["hus", "hus", "hus", "gård"]


@pytest.mark.parametrize("encoding", ["UTF-8", "CP1252"])
@pytest.mark.parametrize("word", ["gård", "Ö", "a – b"])
@pytest.mark.parametrize("noise", [b"ab\xe5\0", b"ab\xc3\xa5"])
def test_only_the_texts_of_a_mapinfo_table_tell_its_letters(tmp_path, encoding, word, noise):
    """Numbers are stored as bytes that may look like letters, and so may the padding of a field's name."""
    numbers = np.frombuffer(noise * 4, "<i4")
    frame = homes(a=numbers, typ=["hus", "hus", "hus", "xxxxxxxx"], b=numbers, c=numbers)
    table = saved(frame, tmp_path / "a.tab")
    data = bytearray((tmp_path / "a.dat").read_bytes())
    data[34:42] = noise * 2
    (tmp_path / "a.dat").write_bytes(data.replace(b"xxxxxxxx", word.encode(encoding).ljust(8, b"\0")))
    assert formats.read(table["file"], None, None).fields["typ"].tolist() == ["hus", "hus", "hus", word]


def esri(values, **keys):
    rings = [shapely.get_coordinates(shape.reverse()).tolist() for shape in homes().geometry]
    return {
        "geometryType": "esriGeometryPolygon",
        "spatialReference": {"wkid": 3006},
        "fields": [{"name": "n", "type": "esriFieldTypeInteger"}],
        "features": [
            {"attributes": {"n": n}, "geometry": {"rings": [ring]}}
            for n, ring in zip(values, rings, strict=True)
        ],
        **keys,
    }


def test_esri_s_declared_type_is_not_believed(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(esri([10.5, 20, 30, 339.5])))
    assert people({"file": tmp_path / "a.json"}) == (400, 3200)


@pytest.mark.parametrize(
    "says",
    [
        {"exceededTransferLimit": True},
        {"properties": {"exceededTransferLimit": True}},
        {"numberMatched": 9, "numberReturned": 4},
        {"totalFeatures": 9},
        {"links": [{"rel": "next", "href": "page2.json"}]},
    ],
)
def test_a_download_that_says_it_is_incomplete_is_refused(tmp_path, says):
    for whole in (homes().to_geo_dict(), esri(PEOPLE)):
        (tmp_path / "a.json").write_text(json.dumps(whole | says))
        assert "holds only some of the features" in refusal(study, people={"file": tmp_path / "a.json"})


def test_a_gml_that_says_it_is_incomplete_is_refused(tmp_path):
    table = saved(homes(), tmp_path / "a.gml")
    replace(
        table["file"],
        b"<ogr:FeatureCollection",
        b'<ogr:FeatureCollection numberMatched="4" numberReturned="4"',
    )
    assert people(table) == (400, 3200)
    replace(table["file"], b'numberMatched="4"', b'numberMatched="9"')
    assert "holds only some of the features" in refusal(study, people=table)


@pytest.mark.parametrize("ending", [".gml", ".kml", ".geojson", ".mif"])
def test_a_flaw_in_the_middle_of_a_file_loses_nobody(tmp_path, ending):
    table = saved(homes(), tmp_path / f"a{ending}")
    whole = table["file"].read_text(encoding="utf-8")
    shape = {
        ".gml": "<gml:posList>[^<]*",
        ".kml": "<coordinates>[^<]*",
        ".geojson": r"\[ \[ \[.*\]",
        ".mif": r"Region 1\s*5",
    }
    second = list(re.finditer(shape[ending], whole))[1]
    opening = second[0][: second[0].find(">") + 1]
    for flaw in ("1", "1 & <"):
        table["file"].write_text(
            whole[: second.start()] + opening + flaw + whole[second.end() :], encoding="utf-8"
        )
        assert f"a{ending}" in refusal(study, people=table)


def solid(box, kind):
    """The WKB of a building 9 m high in triangles: TIN (16), polyhedral surface (15) or multipolygon (6)."""
    low = [(*xy, 0) for xy in shapely.get_coordinates(box)[:4]]
    high = [(x, y, 9) for x, y, _ in low]
    faces = [low, high, *([low[i - 1], low[i], high[i], high[i - 1]] for i in range(4))]
    triangles = [(a, *rest, a) for a, b, c, d in faces for rest in ((b, c), (c, d))]
    face = struct.pack("<BIII", 1, 1017 if kind == 16 else 1003, 1, 4)
    parts = b"".join(face + np.array(one, "<f8").tobytes() for one in triangles)
    return struct.pack("<BII", 1, 1000 + kind, len(triangles)) + parts


@pytest.mark.parametrize("kind", [16, 15, 6])
@pytest.mark.parametrize("ending", [".gpkg", ".gml", ".shp", ".gdb"])
def test_a_3d_building_is_its_footprint(tmp_path, ending, kind):
    wkb = np.array([solid(box, kind) for box in homes().geometry], object)
    options = {"SHPT": "MULTIPATCH"} if ending == ".shp" else {}
    declared = "MultiPolygon Z" if ending == ".gdb" else "Unknown"
    if ending == ".gdb":
        options = {"CREATE_MULTIPATCH": "YES"}
    path = tmp_path / f"a{ending}"
    pyogrio.raw.write(
        path,
        wkb,
        [np.int32(PEOPLE)],
        ["n"],
        driver=DRIVERS.get(ending),
        crs="EPSG:3006",
        geometry_type=declared,
        **options,
    )
    if ending == ".gpkg" and kind != 6:
        name = {16: "TIN", 15: "POLYHEDRALSURFACE"}[kind]
        execute(path, f"UPDATE gpkg_geometry_columns SET geometry_type_name = '{name}', z = 1")
    assert people({"file": path}) == (400, 3200)


def test_a_3d_building_in_a_geodataframe_is_its_footprint():
    shapes = [shapely.from_wkb(solid(box, 6)) for box in homes().geometry]
    assert people({"file": homes().set_geometry(shapes, crs=3006)}) == (400, 3200)


def test_a_zip_of_two_geopackages_gives_any_layer(tmp_path):
    for file, count in (("a", 2), ("b", 4)):
        saved(homes().iloc[:count], tmp_path / "in" / f"{file}.gpkg", layer="folk")
    saved(homes().iloc[:3], tmp_path / "in" / "a.gpkg", layer="hus")
    table = {"file": zipped(tmp_path / "in")}
    assert [people(table | {"layer": name})[0] for name in ("HUS", "b", "in/a.gpkg/folk")] == [60, 400, 30]
    assert "could be in/" in refusal(study, people=table | {"layer": "folk"})


def test_a_locked_geopackage_is_not_called_damaged(tmp_path, monkeypatch):
    monkeypatch.setattr(databases, "_LOCK_WAIT", 0)
    table = saved(homes(), tmp_path / "a.gpkg")
    hold = "import sqlite3, sys; c = sqlite3.connect(sys.argv[1]); c.execute('begin exclusive'); input('x')"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold, table["file"]], **pipes) as other:
        other.stdout.read(1)
        said = refusal(study, people=table)
        other.communicate(b"\n")
    assert "locked by another program" in said


@pytest.mark.parametrize("ending", [".gpkg", ".shp", ".gdb"])
def test_a_large_layer_is_filtered_before_it_is_read(tmp_path, monkeypatch, ending):
    monkeypatch.setattr(vectors, "_MANY", 2)
    assert people(saved(homes(), tmp_path / f"a{ending}") | {"where": "n > 20"}) == (370, 1600)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("x,y,n\n{x}.5,{y},1.250\n{x},{y}.25,0.5\n", "utf-8-sig"),
        ("Boende 2024\n\nNord;Öst;n\n{y};{x},5;1,250\n;;\n{y},25;{x};0,5\n", "cp1252"),
        ("E\tN (m)\tn\r\n{x}.5\t{y}\t1.25\r\n{x}\t{y}.25\t0.5", "utf-16"),
    ],
)
def test_a_csv_is_read_as_excel_saves_it(tmp_path, text, encoding):
    (tmp_path / "a.csv").write_bytes(text.format(x=X, y=Y).encode(encoding))
    frame = base(people={"file": tmp_path / "a.csv", "crs": 3006}).population["town"]
    assert frame.get_coordinates().to_numpy().tolist() == [[X + 0.5, Y], [X, Y + 0.25]]
    assert frame["n"].to_dict() == {1: 1.25, 2: 0.5}


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("a,b,n\n1,2,3", "has no header with columns of coordinates"),
        ("x,y,n\n{x},{y},1,5", "line 2: the row does not have the header's 3 cells"),
        ('x,y,n,t\n{x},{y},1,"a\n{x},{y},2,b', "line 3: the row does not have"),
        ("x,y,n\n{x},{y},1\n{x},okänd,1", "feature 2: no place can be read from x and y"),
        ("x,y,n\n{x},{y},1\n,,1", "has people but no geometry"),
        ("x;y;n\n{x};{y};1,200", "could be 1200 or 1.2"),
    ],
)
def test_a_csv_is_never_guessed_at(tmp_path, text, fault):
    (tmp_path / "a.csv").write_text(text.format(x=X, y=Y), encoding="utf-8")
    assert fault in refusal(study, people={"file": tmp_path / "a.csv", "crs": 3006})


def test_a_kml_folder_tells_of_the_folders_in_it(tmp_path):
    mark = (
        "<Placemark><LineString><coordinates>12,57.7{0} 12.01,57.7{0}</coordinates></LineString></Placemark>"
    )
    inner = f"<Folder><name>b</name>{mark.format(1)}</Folder>"
    folders = f"<Document><Folder><name>a</name>{mark.format(0)}{inner}</Folder></Document>"
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", f'<kml xmlns="http://www.opengis.net/kml/2.2">{folders}</kml>')
    assert (
        "1 more feature is in folders inside it"
        in study({"file": tmp_path / "a.kmz", "layer": "a"}).warnings[0]
    )


@pytest.mark.parametrize("ending", [*FORMATS, ".json", ".gdalg.json", ".vrt"])
def test_a_disguised_file_does_not_lead_to_another(tmp_path, ending):
    other = saved(route(), tmp_path / "other.geojson")["file"]
    inside = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    text = f'<OGRVRTDataSource xmlns:g="http://www.opengis.net/gml">{inside}</OGRVRTDataSource>'
    for opening in ("", "{", "!table\n", "Version 300\n", "x,y\n", "fgb"):
        (tmp_path / f"a{ending}").write_text(opening + text, encoding="utf-8")
        assert f"a{ending}" in refusal(formats.read, tmp_path / f"a{ending}", None, None)


@pytest.mark.parametrize(
    ("ending", "old", "new"),
    [
        (".gml", "<ogr:featureMember>", '<ogr:featureMember xlink:href="other.gml#a.0"/><ogr:featureMember>'),
        (".gml", "?>", '?><!DOCTYPE a [<!ENTITY b SYSTEM "other.gml">]>'),
        (".kml", "<Placemark", "<NetworkLink><Link><href>other.kml</href></Link></NetworkLink><Placemark"),
        (".geojson", '"type": "name"', '"type": "link"'),
        (".tab", "Definition Table", 'Open Table "other" Hide\nDefinition Table'),
    ],
)
def test_a_link_is_refused(tmp_path, ending, old, new):
    saved(homes(), tmp_path / f"other{ending}")
    table = saved(homes(), tmp_path / f"a{ending}")
    replace(table["file"], old.encode(), new.encode())
    assert "georisk follows none" in refusal(study, people=table)


def test_a_gml_s_schema_is_not_opened(tmp_path):
    table = saved(homes(n=[10.5, 20, 30, 339.5]), tmp_path / "a.gml")
    saved(homes(), tmp_path / "other.gml")  # whose schema has n as whole numbers
    replace(table["file"], b"a.xsd", str(tmp_path / "other.xsd").encode())
    assert people(table) == (400, 3200)
