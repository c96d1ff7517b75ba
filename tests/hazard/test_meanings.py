"""What a file says beside its headers counts: its other columns, its remarks, its tags and its names."""

import json
import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import openpyxl
import pytest
import rasterio
import shapely

import rtgis
from rtgis.errors import naming_flags
from rtgis.files.tables import read_table
from tests.hazard.round_trip import _every_read_is_repeated_from_its_layout  # noqa: F401
from tests.support import GENERIC, write_raster

G = {"unit": "g"}
ONE_MAP = {"unit": "g", "imt": "PGA"}
TWO = "8,48,.1,.2"
CURVE = ".1,.0021052632|.2,.0004"
BOTH = ".1,.0999124,.0021052632|.2,.02,.000404"


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(lines, name="h.csv"):
    Path(name).write_text(lines.replace("|", "\n") + "\n", encoding="utf-8")
    return name


def raster(name, value=0.1, **options):
    return write_raster(f"{name}.tif", np.full((1, 3, 3), value), **options)


def pair(first, second, **settings):
    return rtgis.read_hazard({475: raster(first), 2475: raster(second, 0.2)}, **ONE_MAP | settings)


def at_475(hazard):
    return rtgis.site_risk(hazard, out_unit="g", **GENERIC)["ag_ref"].tolist()


def variants(hazard):
    return {one.metadata.variant for one in hazard.choice.series}


# Each has 0.1 g at 475 years, and nothing to warn of.
@pytest.mark.parametrize(
    ("lines", "settings"),
    [
        ("Frequency (Hz),475,2475|0.2,.3,.6|5,.1,.2", {"imt": "SA(0.2)", **G}),
        ("f [Hz],rp,SA (g)|0.2,475,1|0.2,975,2|5,475,.1|5,975,.2", {"imt": "SA(0.2)", "column": {"period": "f [Hz]"}}),
        ("Frequenz (Hz),SA (g),rate|5,.1,.0021052632|5,.2,.0004|1,.1,.001|1,.2,.0001", {"imt": "SA(0.2)"}),
        (f"0.3 Sec SA (3.33 Hz)|lon,lat,475,975|{TWO}", {"imt": "SA(0.3)", **G}),
        ("Spectral frequency (Hz),475,2475|0.2,.3,.6|5,.1,.2", {"imt": "SA(0.2)", **G}),
        ("PoE,Años,PGA (g)|.1,50 años,.1|.02,100 años,.2", {}),
        ("PoE,Years,PGA (g)|.81,30,.02|.63,50,.03|.1,475,.1", {"years": 50}),
        ("PoE50 (%),PGA (g)|2,.2|10,.1", {"years": 50}),
        ("APoE (1/n),PGA (g)|475,.1|2500,.2", {}),
        ("PoE,Years,PGA (g)|.1,100,.14|.1,50,.1|.02,50,.2", {}),
        ("PVR (%),VR (anni),ag (g)|63,75,.04|14.607,75,.1|5,75,.2", {}),
        ("PoE,T (years),PGA (g)|.19,100,.1|.02,100,.2", {}),
        ("lon,lat,Exposure (years),10%,2%|8,48,50,.1,.2", G),
        ("PoE,Years,PGA (g)|.1,475,.1|.02,2475,.2", {"years": 50}),
        ("PVR (%),VR,TR,ag (g)|10,50,475,.1|5,50,975,.2|10,100,949,.19", {}),
        ("Years,PGA (g)|475,.1|2475,.2", {}),
        ("lon,lat,Year,VR,PGA_475,PGA_975|8,48,2016,50,.1,.2", G),
        ("PGA (g),PoE|.01,1|.02,1|.1,.1|.2,.02|.4,0|.5,0", {"years": 50}),
        ("lon,lat,Maßeinheit,PGA_475,PGA_975|8,48,cm/s²,98.07,200", {}),
        ("lon,lat,u,PGA_475,PGA_975|8,48,%g,10,20", {}),
        ("lon,lat,Return period,PGA|8,48,475,.1|9,48,475,.2", {"column": {475: "PGA", "lon": "lon"}, "k1": 2, **G}),
        ("lon,lat,PGA 475 ans,PGA 2 475 ans,PGA 10\u202f000 ans|8,48,.1,.2,.3", G),
        (f"lon,lat,475,2'475|{TWO}", G),
        (f"PGA (g),P(50 yr),lambda|{BOTH}", {}),
        (f"PGA (g),PoE 50 yr,PoE 1 yr|{BOTH}", {}),
        (f"PGA (g),Probability in 50 years,Annual rate|{BOTH}", {"values": "probability"}),
        ("lon,lat,poe-0.1,poe-0.2,rate-0.1,rate-0.2|8,48,.1,.02,.0021052632,.000404", G),
        (f"PGA (g),Mean annual rate|{CURVE}", {"statistic": "median"}),
        (f"Tasa media anual|PGA (g),rate|{CURVE}", {"statistic": "median"}),
        ("PGA (g),Mean annual rate,P84 mean annual rate|.1,.0021052632,.01|.2,.0004,.001", {"statistic": "mean"}),
        ("lon,lat,PGA_475 (%),PGA_72 (%)|8,48,10,4", {"unit": "%g"}),
        (f"lon,lat,PGA_Tr475_T0,PGA_Tr975_T0|{TWO}", G),
        ("lon,lat,SA_Tr475_T0,SA_Tr975_T0,SA_Tr475_T1,SA_Tr975_T1|8,48,1,2,.1,.2", {"imt": "SA(1.0)", **G}),
        ("lon,lat,SA_0_2_475,SA_0_2_975,SA_1_0_475,SA_1_0_975|8,48,1,2,.1,.2", {"imt": "SA(1.0)", **G}),
        (f"lon,lat,PGA_475,PGA_2475,PGA_2475/PGA_475,2475_over_475,ratio PGA 975|{TWO},2,2,1.3", G),
        ("lon,lat,PGA_p10_50y,PGA_p10_475y,PGA_p90_475y|8,48,.03,.1,.3", {"statistic": 10, **G}),
        ("Return period,0.0,0.2,1.0|475,.05,.1,.03|975,.1,.2,.06", {"imt": "SA(0.2)", **G}),
        (f"PGA,rate|{CURVE}|# Unit: g", {}),
        (f"lon,lat,475,975|{TWO}|# SD: standard deviation|# SA = spectral acceleration", ONE_MAP),
        (f"Frequency: 100 Hz|lon,lat,PGA_475,PGA_975|{TWO}", G),
        ("lon,lat,475,975,T,f0 (Hz),Units,Stat|8,48,.1,.2,.3,2,12,ok|9,48,.1,.2,.5,3,40,new", ONE_MAP),
        ("name,PoE in 50 years,PGA (g),T,VR|a,.1,.1,1,50|a,.02,.2,1,50|b,.1,.3,2,100|b,.02,.4,2,100", {}),
        ("Period,475,2475|s,,|0,.1,.2|1,.05,.1", {"imt": "PGA", **G}),
        ("PGA (g),Crustal,Interface,Total|.1,.0011,.001,.0021052632|.2,.0003,.0001,.0004", {"values": "rate"}),
        ("lon,lat,PGA 475 yr (g),PGA 975 yr (g),Sd 475 yr (cm)|8,48,.1,.2,2", {}),
    ],
)
def test_a_table_is_read_without_a_warning(lines, settings):
    hazard = rtgis.read_hazard(table(lines), **settings)
    assert at_475(hazard)[0] == pytest.approx(0.1, rel=2e-3)
    assert hazard.selection.notes == [], hazard.warnings


def test_spectral_displacements():
    hazard = rtgis.read_hazard(table("Period,Sd 475 yr (cm),Sd 975 yr (cm)|1,2,3|2,4,6"), imt="SD(2.0)")
    assert (rtgis.site_risk(hazard, **GENERIC)["ag_ref"][0], hazard.warnings) == (pytest.approx(0.04), [])


@pytest.mark.parametrize(
    ("lines", "settings", "words"),
    [
        ("Frequency,475,975|5,.1,.2|1,.1,.2", {"column": {"period": "Frequency"}}, r"add \(Hz\)"),
        ("PoE,Years,PGA (g)|.1,100,.14|.02,100,.2", {"years": 50}, "time span as 100"),
        ("PoE,PGA (g)|.1,.1|.1,.14|.02,.2", {"years": 50}, "line 3.*comes again"),
        ("case,rate,PGA (g)|A,.00211,.1|A,.0004,.2|B,.00211,.15|B,.0004,.3", {}, '--where "case=A"'),
        ("vs30,rp,PGA (g)|760,475,.1|300,2475,.3", {}, '--where "vs30=760"'),
        ("lon,lat,site class,PGA (g),rate|8,48,B,.1,.002|8,48,D,.2,.0004", {}, '--where "site class=B"'),
        ("source,rp,PGA (g)|ESHM13,475,.1|ESHM20,2475,.3", {}, '--where "source=ESHM13"'),
        (f"lon,lat,PGA_475_rock,PGA_975_soil|{TWO}", {"column": {475: "3", 975: "4"}, **G}, "mixes rock, soil"),
        ("lon,lat,UoM,PGA_475,PGA_975|8,48,m/s2,1,2", G, "unit as m/s2"),
        (f"PGA,rate|{CURVE}|# Unit: m/s2", G, "unit as m/s2"),
        ("lon,lat,Return period,PGA|8,48,2475,.2", {"column": {475: "PGA"}}, "has the level at 2475 years.*level=PGA"),
        ("lon,lat,PoE in 50 years,PGA|8,48,.02,.2", {"column": {475: "PGA"}}, "level at 2474.9"),
        ("lon,lat,PoE,PGA|8,48,.02,.2", {"column": {475: "PGA"}}, "probability 0.02"),
        ("lon,lat,PoE,PGA|8,48,.02,.2", {"column": {"10%": "PGA"}}, "probability 0.02"),
        ("PoE,Time,PGA (g)|.1,100,.14|.02,100,.2", {"years": 50}, "time span as 100"),
        ("PoE,PGA (g)|10,.1|2,.2", {"years": 50}, "no probabilities"),
        ("name,APoE,Site Class,PGA|Aa,1/500,II,.1|Aa,1/2500,III,.2", G, '--where "Site Class=II"'),
        ("V_S30,rp,PGA (g)|760,475,.1|300,2475,.3", {}, '--where "V_S30=760"'),
        ("Year,rp,PGA (g)|2016,475,.1|2020,2475,.3", {}, '--where "Year=2016"'),
        ("rp,0.1,0.5|475,.1,.25|975,.2,.5", ONE_MAP, "which of"),
        ("lon,lat,prob475,P0.1|8,48,.1,.2", {"years": 50, **G}, "'prob475' is no probability"),
        (f"lon,lat,PGA_475,PGA_2_475|{TWO}", G, "meant by '2'"),
        ("lon,lat,SA(1.0)_475_sd,SA(1.0)_975_sd|8,48,.1,.2", G, "standard deviations"),
    ],
)
def test_a_table_is_refused(lines, settings, words):
    with naming_flags(), pytest.raises(rtgis.InputError, match=words):
        rtgis.read_hazard(table(lines), **settings)


@pytest.mark.parametrize(
    ("lines", "settings", "words"),
    [
        (f"PGA (g),PoE|{CURVE}", {"column": {"rate": "PoE"}}, "as annual rates.*says probabilities"),
        ("PGA (g),rate|.1,475|.2,975", {"column": {"return_period": "rate"}}, "as return periods.*says annual rates"),
        ("name,PGA (g),PoE|a,.1,.002|a,.2,.0002|b,.11,.002|b,.22,.0002", {"values": "rate"}, "says probabilities"),
        (f"PGA (g),Annual probability,Annual rate|{BOTH}", {}, "'Annual probability' gives other rates"),
        ("rp,0.2,1.0|475,.1,.03|975,.2,.06", {"imt": "SA(0.2)", **G}, "read as oscillator periods"),
        ("On rock|lon,lat,vs30,475,975|8,48,300,.1,.2|9,48,400,.1,.2", G, "read as rock.*suggests soil"),
    ],
)
def test_a_table_gets_a_warning(lines, settings, words):
    (warning,) = rtgis.read_hazard(table(lines), **settings).warnings
    assert re.search(words, warning)


OPENQUAKE = "# generated_by='OpenQuake engine 3.26', investigation_time=50.0, reference_vs30_value=800.0"
WIDE = f"lon,lat,PGA_475,PGA_975|{TWO}"


@pytest.mark.parametrize(
    ("name", "lines", "settings", "variant"),
    [
        ("h.csv", WIDE, {}, None),
        ("h.csv", "lon,lat,vs30,475,975|8,48,760,.1,.2|9,48,760.0,.1,.2", {}, "Vs30 760"),
        ("h.csv", "lon,lat,Vs30 (m/s),475,975|8,48,760,.1,.2|9,48,300,.1,.2", {}, "soil"),
        ("h.csv", "lon,lat,vs30,475_rock,975_rock|8,48,760,.1,.2|9,48,300,.1,.2", {}, "rock"),
        ("h.csv", "vs30,rp,PGA|760,475,.1|760,975,.2|300,475,.2|300,975,.3", {"where": {"vs30": 300}}, "Vs30 300"),
        ("h.csv", "lon,lat,Baugrundklasse,475,975|8,48,C,.1,.2", {}, "soil, class C"),
        ("h.csv", "lon,lat,ground,475,975|8,48,rock,.1,.2", {}, "rock"),
        ("h.csv", f"lon,lat,PGA_475_soilB,PGA_975_soilB|{TWO}", {}, "soil, class B"),
        ("h.csv", f"lon,lat,a_soil_x,b_soil_x|{TWO}", {"column": {475: "3", 975: "4"}}, "soil"),
        ("h.csv", "rp,PGA rock,PGA soil|475,.1,.2|975,.2,.3", {"column": {"level": "PGA soil"}}, "soil"),
        ("h.csv", f"PGA,rate vs400|{CURVE}", {}, "Vs30 400"),
        ("h.csv", f"lon,lat,PGA suelo 475,PGA suelo 975|{TWO}", {}, "soil"),
        ("h.csv", f"Aceleración del suelo|{WIDE}", {}, None),
        ("h.csv", f"# Vs30: 760 m/s|{WIDE}", {}, "Vs30 760"),
        ("h.csv", f"# Unit: g, for stiff sites with Vs30 > 800 m/s|{WIDE}", {}, "Vs30 800"),
        ("h.csv", f"Site class: B/C|{WIDE}", {}, "rock, class BC"),
        ("h.csv", f"Our model, at the surface of rock|Soil needs its own study|{WIDE}", {}, "rock"),
        ("h.csv", f"{OPENQUAKE}|lon,lat,PGA-0.1,PGA-0.02|{TWO}", {}, "Vs30 800"),
        ("chile_soil_final.csv", WIDE, {}, "soil"),
        ("ESHM20_rock.csv", f"Vs30: 800|{WIDE}", {}, "rock, Vs30 800, ESHM20"),
        ("h.csv", "lon,lat,Tipo de terreno,475,975|8,48,III,.1,.2", {}, "soil, class III"),
        ("hazard.soil.csv", WIDE, {}, "soil"),
        ("h.csv", "lon,lat,Site class,475,975|8,48,DE,.1,.2", {}, "soil, class DE"),
        ("hazard_surface.csv", WIDE, {}, None),
        ("pga_surface.csv", WIDE, {}, "soil"),
    ],
)
def test_the_ground_is_taken_from_wherever_it_is_stated(name, lines, settings, variant):
    hazard = rtgis.read_hazard(table(lines, name), **G | settings)
    assert (variants(hazard), hazard.warnings) == ({variant}, [])


def test_the_ground_in_tags_folders_and_replies(tmp_path):
    tagged = raster("h", tags={"VS30": "760", "TIFFTAG_IMAGEDESCRIPTION": "Made-up hazard on rock"})
    assert variants(rtgis.read_hazard({475: tagged}, k1=2, **G)) == {"rock, Vs30 760"}
    (tmp_path / "vs30-260/PGA").mkdir(parents=True)
    assert variants(rtgis.read_hazard(table(WIDE, "vs30-260/PGA/curves.csv"), **G)) == {"Vs30 260"}
    curve = {"imt": "PGA", "data": [{"values": {"xs": [0.1, 0.2], "ys": [2e-3, 4e-4]}}]}
    reply = {"request": {"longitude": 8, "latitude": 48, "siteClass": "D"}, "response": {"hazardCurves": [curve]}}
    assert variants(rtgis.read_hazard(table(json.dumps(reply), "h.json"), values="rate")) == {"soil, class D"}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("pga_p10_50y", "pga_p2_50y"),
        ("pga_10p_50y", "pga_2p_50y"),
        ("pga_p10", "pga_p2"),
        ("hazard_475_30sec", "hazard_2475_30sec"),
        ("pga_500y", "pga_2500y"),
        ("map_2a", "map_2b"),
        ("hazard_Q3", "hazard_Q4"),
        ("pga_475 (2)", "pga_2475_10"),
        ("San_Diego_SD", "Adelaide_SA"),
        ("PR_2003_a", "grid_1000m"),
        ("hmap2013", "hmap2014"),
        ("pga_475_rock", "ESHM20_pga_2475_vs800"),
    ],
)
def test_names_that_say_nothing_against_the_flags(first, second):
    hazard = pair(first, second)
    assert (hazard.return_periods, hazard.imt, hazard.statistic, hazard.warnings) == ((475, 2475), "PGA", None, [])


@pytest.mark.parametrize(
    ("first", "second", "settings", "words"),
    [
        ("pga_2500", "b", {}, "suggests level at 2500 years"),
        ("Chile_2475_v2_30m", "b", {}, "suggests level at 2475 years"),
        ("pga_p2_50y", "b", {}, "suggests level at probability 0.02"),
        ("pga_0.02_50y", "b", {}, "suggests level at probability 0.02"),
        ("2002.US.0p20.10pc50", "b", {}, r"suggests SA\(0.2\)"),
        ("a", "pga_10_50", {}, "suggests level at probability 0.1"),
        ("a", "Chile_sa02_2475", {}, "read as PGA.*suggests SA02"),
        ("Chile_sa10_475", "Chile_sa02_2475", {"imt": "SA(1.0)"}, "sa02.*suggests SA02"),
        ("chile_2016_475", "chile_2020_2475", {}, "2016.*suggests 2020"),
        ("pga_475", "pga_2475_soil", {}, "on soil, but .* does not say"),
    ],
)
def test_names_that_get_a_warning(first, second, settings, words):
    (warning,) = pair(first, second, **settings).warnings
    assert re.search(words, warning)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("pga_475_rock", "pga_2475_soil"),
        ("chile_vs760_475", "chile_vs300_2475"),
        ("pga_475y_2016", "pga_2475y_2020"),
        ("ESHM13_475", "ESHM20_2475"),
    ],
)
def test_files_of_different_grounds_or_editions_make_no_curve(first, second):
    with pytest.raises(rtgis.InputError, match="mixes"):
        pair(first, second)


def test_a_named_column_against_the_name_of_its_file():
    hazard = rtgis.read_hazard(table("lon,lat,PGA|8,48,.1", "chile_2475.csv"), column={475: "PGA"}, k1=2, **G)
    assert any("suggests level at 2475" in warning for warning in hazard.warnings)


def test_the_description_of_a_raster():
    clear = {475: raster("a", 1, tags={"TIFFTAG_IMAGEDESCRIPTION": "PGA in m/s2"})}
    assert rtgis.read_hazard(clear, k1=2).selection.unit.name == "m/s2"
    with pytest.raises(rtgis.InputError, match="unit as m/s2, as its description"):
        rtgis.read_hazard(clear, k1=2, **G)
    wordy = {475: raster("b", tags={"TIFFTAG_IMAGEDESCRIPTION": "Our new model (m/s2)"})}
    assert any("suggests m/s2" in warning for warning in rtgis.read_hazard(wordy, k1=2, **G).warnings)


@pytest.mark.parametrize("names", [("Band 1: pga_475", "Band 2: pga_2475"), ("band_1_pga_475", "Kanal 2 - pga_2475")])
def test_the_counter_before_a_band_s_name(names):
    file = write_raster("h.tif", np.cumsum(np.full((2, 3, 3), 0.1), axis=0), names)
    assert rtgis.read_hazard(file, **G).return_periods == (475, 2475)


def sheet(title):
    book = openpyxl.Workbook()
    book.active.title = title
    for row in (["lon", "lat", "475", "975"], [8, 48, 0.1, 0.2]):
        book.active.append(row)
    book.save("h.xlsx")
    return "h.xlsx"


def layer(name, file):
    gpd.GeoDataFrame({"T475": [0.1], "T975": [0.2]}, geometry=[shapely.Point(8, 48)], crs=4326).to_file(
        file, layer=name
    )
    return file


@pytest.mark.parametrize(
    "write",
    [
        sheet,
        lambda name: f"{sheet(name)}::{name}",
        lambda name: layer(name, "h.gpkg"),
        lambda name: layer(name, "h.geojson"),
    ],
)
def test_the_name_of_a_sheet_or_layer(write):
    source = write("SA(1.0) soil")
    hazard = rtgis.read_hazard(source, **G)
    assert (hazard.imt, variants(hazard)) == ("SA(1.0)", {"soil"})
    with pytest.raises(rtgis.InputError, match=r"only SA\(1.0\), as the name .* of its sheet or layer says"):
        rtgis.read_hazard(source, **ONE_MAP)


def joined(fields, lines):
    points = shapely.points([8, 9, 10], [48] * 3)
    gpd.GeoDataFrame(fields, geometry=points, crs=4326).to_file("shapes.gpkg")
    hazard = rtgis.read_hazard(table(lines), join="shapes.gpkg", column={"code": "key"}, **G)
    found = rtgis.site_risk(hazard, out_unit="g", **GENERIC).table()
    return dict(zip(found.lon, found.ag_ref.round(6), strict=True)), " ".join(hazard.warnings)


ROWS = "key,475,975|1,.1,.5|2,.2,.5|3,.3,.5"
NAMED_ROWS = "key,name,475,975|1,Köln,.1,.5|2,Bonn,.2,.5|3,Ulm,.3,.5"


@pytest.mark.parametrize("counter", ["OBJECTID", "id", "Nr"])
def test_a_join_prefers_codes_to_a_counter_that_fits_more_rows(counter):
    values, said = joined({counter: [1, 2, 3], "COD_MUN": ["002", "001", "007"]}, ROWS)
    assert values == {8: 0.2, 9: 0.1}
    assert "left out (1): 3" in said


def test_a_join_to_a_counter_alone_gets_a_warning():
    values, said = joined({"OBJECTID": [1, 2, 3]}, ROWS)
    assert values == {8: 0.1, 9: 0.2, 10: 0.3}
    assert "only counts the shapes" in said


def test_the_names_choose_between_two_fields_of_codes():
    fields = {"old": [2, 1, 3], "new": [3, 1, 2], "GEN": ["Ulm", "Koeln, Stadt", "Bonn"]}
    assert joined(fields, NAMED_ROWS) == ({8: 0.3, 9: 0.1, 10: 0.2}, "")


def test_joined_rows_whose_names_disagree():
    _, said = joined({"AGS": [1, 2, 3], "label": ["Köln", "Ulm", "Bonn"]}, NAMED_ROWS)
    assert "(2): Bonn → Ulm, Ulm → Bonn" in said


def ground_of(source, **settings):
    return rtgis.read_hazard(source, **G | settings).selection.ground


@pytest.mark.parametrize(
    ("words", "variant"),
    [
        ("NEHRPD", "soil, class D"),
        ("soilF", "soil, class F"),
        ("soilCD", "soil, class CD"),
        ("soil_BC", "rock, class BC"),
        ("siteclassCD", "soil, class CD"),
        ("groundtypeC", "soil, class C"),
        ("sueloC", "soil, class C"),
        ("BodenklasseC", "soil, class C"),
        ("Site class III", "soil, class III"),
        ("site_class_2", "soil, class 2"),
        ("soiltypeS2", "soil, class S2"),
        ("ground type I", "rock, class I"),
        ("EC8 class C", "soil, class C"),
    ],
)
def test_a_class_in_a_name_or_a_title(words, variant):
    for file in (table(WIDE, f"pga_{words}.csv"), table(f"# {words}|{WIDE}")):
        assert variants(rtgis.read_hazard(file, **G)) == {variant}


@pytest.mark.parametrize(
    ("name", "lines", "vs30"),
    [
        ("pga_vs30300.csv", WIDE, 300),
        ("pga_vs_250.csv", WIDE, 250),
        ("pga_475_vs_2475.csv", WIDE, None),
        ("h.csv", f"# Vs30 (m/s): 300|{WIDE}", 300),
        ("h.csv", f"Vs30 in m/s,300|{WIDE}", 300),
        ("h.csv", f"# Vs30 < 180 m/s|{WIDE}", 180),
        ("h.csv", f"# Vs30 = 1,100 m/s|{WIDE}", 1100),
        ("h.csv", f"# Vs30 = 1200 ft/s|{WIDE}", 366),
        ("h.csv", "lon,lat,Vs30 (ft/s),475,975|8,48,1200,.1,.2", 366),
    ],
)
def test_the_ways_to_write_a_vs30(name, lines, vs30):
    assert ground_of(table(lines, name)).vs30 == vs30


@pytest.mark.parametrize(
    ("name", "variant"),
    [
        ("pga_siteD.csv", "soil, class D"),
        ("PGA_SITED.csv", "soil, class D"),
        ("chile_site_c_final.csv", "soil, class C"),
        ("Hazard Class CD.csv", "soil, class CD"),
        ("pga_EC8_B.csv", "soil, class B"),
        ("pgaGroundC.csv", "soil, class C"),
        ("siteD/pga.csv", "soil, class D"),
        ("site_class_D/PGA/curves.csv", "soil, class D"),
        ("hazard_map-mean_7_siteD.csv", "soil, class D"),
        ("hazard_map-mean_7_soil.csv", "soil"),
        ("hazard_map-mean_vs30_300.csv", "Vs30 300"),
        ("pga_siteC_rock.csv", "rock"),
        ("pga_siteA.csv", None),
        ("pga_site_de_Nice.csv", None),
        ("Plant sited at Ulm.csv", None),
        ("pga_importance_class_C.csv", None),
        ("pga_classe.csv", None),
        ("tower_site_C/pga.csv", None),
    ],
)
def test_a_class_that_a_name_gives_in_short(name, variant):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    hazard = rtgis.read_hazard(table(WIDE, name), **G)
    assert (variants(hazard), hazard.warnings) == ({variant}, [])


def test_a_short_class_in_the_name_of_a_column_or_a_sheet():
    assert ground_of(table(f"lon,lat,PGA_475_siteD,PGA_975_siteD|{TWO}"), column={475: "3", 975: "4"}).is_soil
    assert ground_of(sheet("class D")).is_soil


def test_a_stated_ground_wins_over_a_short_class():
    hazard = rtgis.read_hazard(table(f"# Vs30: 800|{WIDE}", "pga_siteD.csv"), **G)
    assert variants(hazard) == {"Vs30 800"}
    assert "suggests soil, class D" in hazard.warnings[0]


def test_hazard_that_is_named_for_a_class_is_not_amplified_again():
    with pytest.raises(rtgis.InputError, match="amplify it twice"):
        rtgis.site_risk(rtgis.read_hazard(table(WIDE, "pga_siteD.csv"), **G), vs30=250, **GENERIC)


@pytest.mark.parametrize(
    ("header", "cells", "is_soil"),
    [
        ("Soil", ("A", "soft clay"), True),
        ("Site class", ("B", "stiff"), True),
        ("Vs30", (760, 80), True),
        ("Vs30", (760, -9999), False),
        ("Site class", ("B", "n/a"), False),
    ],
)
def test_a_ground_that_is_not_understood_is_not_the_rock_of_other_sites(header, cells, is_soil):
    file = table(f"lon,lat,{header},475,975|8,48,{cells[0]},.1,.2|9,48,{cells[1]},.1,.2")
    assert ground_of(file).is_soil == is_soil


@pytest.mark.parametrize(
    ("lines", "settings", "variant", "motion"),
    [
        (",,Rock,,Soil,|lon,lat,475,975,475,975|8,48,.1,.2,.3,.6", {"column": {475: "5", 975: "6"}}, "soil", 0.3),
        (",,PGA,,SA(1.0),|lon,lat,475,975,475,975|8,48,.1,.2,.3,.6", {"imt": "SA(1.0)"}, None, 0.3),
        ("Place,,Mean,,84th percentile,|lon,lat,475,975,475,975|8,48,.1,.2,.3,.6", {"statistic": 84}, None, 0.3),
        (",,g,cm/s2|lon,lat,PGA_475,PGA_975|8,48,.1,200", {"unit": None}, None, 0.1),
        (",,PGA,PGA,SA(1.0)|lon,lat,475,975,2475|8,48,.1,.2,.5", {"imt": "PGA"}, None, 0.1),
        ("Ulm, mean, rock, soil follows|lon,lat,475,975,id|8,48,.1,.2,1", {}, "rock", 0.1),
        ("PGA,rock,mean,|lon,lat,475,975|8,48,.1,.2", {}, "rock", 0.1),
    ],
)
def test_a_row_above_the_header_that_groups_the_columns(lines, settings, variant, motion):
    hazard = rtgis.read_hazard(table(lines), **G | settings)
    assert (variants(hazard), hazard.return_periods, hazard.warnings) == ({variant}, (475, 975), [])
    assert at_475(hazard) == pytest.approx([motion])


@pytest.mark.parametrize("upper", ["Rock,Rock,Soil", "PGA,,SA(1.0)", "mean,mean,p84"])
def test_columns_of_different_groups_make_no_curve(upper):
    with pytest.raises(rtgis.InputError):
        at_475(rtgis.read_hazard(table(f",,{upper}|lon,lat,475,975,2475|8,48,.1,.2,.5"), **G))


def test_a_position_that_is_also_a_header_s_number_is_refused():
    with pytest.raises(rtgis.InputError, match=r"'2' may be the column '2%' or column 2, 'b'"):
        rtgis.read_hazard(table("a,b,10%,2%|8,48,.1,.2"), column={"lon": "1", "lat": "2"}, years=50, **G)


@pytest.mark.parametrize(("header", "name"), [("a_1.0", "a_10"), ("SA(1.0)", "SA(0.2)"), ("PGA (soil)", "PGA (rock)")])
def test_a_column_is_not_found_under_the_name_of_another(header, name):
    with pytest.raises(rtgis.InputError, match="has no column"):
        rtgis.read_hazard(table(f"lon,lat,{header}|8,48,.1"), column={475: name}, k1=2, **G)


@pytest.mark.parametrize(("header", "name"), [("a_0.2", "A 0,2"), ("a (g)", "a"), ("a", "a [g]"), ("10%", "10")])
def test_a_column_is_found_under_other_spellings(header, name):
    file = table(f"lon,lat,{header}|8,48,.1")
    assert read_table(file).index(name) == 2


def test_where_tells_numbers_apart_by_their_decimal_mark():
    file = table("lon,lat,case,475,975|8,48,T1.0,.1,.2|9,48,T10,.2,.4")
    assert at_475(rtgis.read_hazard(file, where={"case": "t1.0"}, **G)) == pytest.approx([0.1])


def test_a_band_is_told_apart_by_its_decimal_mark():
    file = write_raster("h.tif", np.cumsum(np.full((2, 3, 3), 0.1), axis=0), ["z1.0", "z10"])
    hazard = rtgis.read_hazard(file, column={475: "z10"}, k1=2, **G)
    assert [one.column for one in hazard.choice.series] == ["z10"]


ROLES_OF_A_LONG_TABLE = dict(zip(("lon", "lat", "name", "statistic", "return_period", "level"), "abcdef", strict=True))
NEW = "lon,lat,PGA_475,PGA_975,new|8,48,.1,.2,.5"


@pytest.mark.parametrize(
    ("source", "column", "unused"),
    [
        (lambda: table(NEW), {"level": "new"}, "level=new"),
        (lambda: table(NEW), {"value": "new"}, "value=new"),
        (lambda: table(NEW), {"y": "new"}, "y=new"),
        (lambda: table(NEW), {475: "PGA_475", 975: "PGA_975", "rate": "new"}, "rate=new"),
        (lambda: table("PGA,a,b|.1,.002,.1|.2,.0004,.02"), {"rate": "a", "probability": "b"}, "probability=b"),
        (lambda: {475: table(NEW), 975: table(NEW, "i.csv")}, {2475: "new"}, "2475=new"),
        (lambda: {475: table(NEW), 975: table(NEW, "i.csv")}, {"10%": "new"}, "10%=new"),
        (lambda: {475: raster("a"), 975: raster("b", 0.2)}, {"statistic": "p84"}, "statistic=p84"),
        (lambda: layer("a", "h.gpkg"), {"lon": "T475"}, "lon=T475"),
    ],
)
def test_a_column_flag_without_effect_gets_a_warning(source, column, unused):
    assert rtgis.read_hazard(source(), column=column, **G).warnings == [
        f"--column {unused} has no effect on this hazard."
    ]


@pytest.mark.parametrize(
    ("source", "column"),
    [
        (lambda: table("a,b,c,d,e,f|8,48,Ulm,mean,475,.1|8,48,Ulm,mean,975,.2"), ROLES_OF_A_LONG_TABLE),
        (lambda: {475: table("lon,lat,a,b|8,48,.1,1"), 975: table("lon,lat,a,b|8,48,.2,1", "i.csv")}, {"value": "a"}),
        (lambda: {475: table("lon,lat,a,b|8,48,.1,1"), 975: table("lon,lat,a|8,48,.2", "i.csv")}, {475: "a"}),
    ],
)
def test_column_flags_that_have_an_effect_get_none(source, column):
    assert rtgis.read_hazard(source(), column=column, **G).warnings == []


def test_a_coordinate_system_for_a_format_that_has_its_own():
    file = Path(__file__).parents[1] / "cases/hazard/grid_curves.txt"
    assert "--input-crs has no effect on this hazard." in rtgis.read_hazard(file, input_crs=25832).warnings


@pytest.mark.parametrize("header", ["PGA_2475y_new", "PGA 2% in 50 yr new", "PGA_2475_new"])
def test_a_named_column_with_unknown_words_that_states_another_return_period(header):
    hazard = rtgis.read_hazard(table(f"lon,lat,{header}|8,48,.1"), column={475: "3"}, k1=2, **G)
    assert any("its name suggests 247" in warning for warning in hazard.warnings)


def test_named_probabilities_with_unknown_words_keep_their_per_cent_and_their_time_span():
    file = table("lon,lat,PoE in 1 yr (%) weak,PoE in 1 yr (%) strong|8,48,.2104,.04")
    named = {"poe-0.1": "3", "poe-0.2": "4"}
    assert at_475(rtgis.read_hazard(file, column=named, years=1, **G)) == pytest.approx([0.1], rel=1e-3)
    with pytest.raises(rtgis.InputError, match="time span as 1"):
        rtgis.read_hazard(file, column=named, years=50, **G)


@pytest.mark.parametrize("header", ["sigma (g)", "Magnitude", "PGA ratio"])
def test_the_only_column_of_a_long_table_is_no_motion_if_its_header_says_so(header):
    file = table(f"rp,{header}|475,.1|975,.2")
    with pytest.raises(rtgis.InputError, match="holds the motions"):
        rtgis.read_hazard(file, **G)


@pytest.mark.parametrize(
    ("source", "settings", "words"),
    [
        (lambda: table(WIDE, "pga_RotD100.csv"), {}, "RotD100"),
        (lambda: table(WIDE, "pga_max_direction.csv"), {}, "max direction"),
        (lambda: table(WIDE, "pga_vertical.csv"), {}, "pga vertical"),
        (lambda: table(WIDE, "sa_10pct_damping.csv"), {}, "10pct damping"),
        (lambda: sheet("RotD100"), {}, "RotD100"),
        (lambda: table(f"lon,lat,a_RotD100,b_RotD100|{TWO}"), {"column": {475: "3", 975: "4"}}, "RotD100"),
        (lambda: table(f"lon,lat,475,975,component|{TWO},RotD100"), {}, "RotD100"),
        (lambda: table(f"lon,lat,475,975,component|{TWO},vertical"), {}, "component: vertical"),
        (lambda: table(f"lon,lat,475,975,damping|{TWO},10"), {}, "damping: 10"),
        (lambda: {475: raster("a", tags={"component": "RotD100"}), 975: raster("b", 0.2)}, {}, "RotD100"),
        (lambda: {475: raster("a", tags={"damping": "2"}), 975: raster("b", 0.2)}, {}, "damping: 2"),
        (lambda: table(f"lon,lat,475,975,Damping (%),component|{TWO},5,RotD50", "sa_5pct_damped_475.csv"), {}, None),
        (lambda: table(WIDE, "pga_damped_475.csv"), {}, None),
        (lambda: table(f"# Vertical datum: none|{WIDE}"), {}, None),
    ],
)
def test_another_component_or_damping_gets_a_warning_wherever_it_is_stated(source, settings, words):
    warnings = rtgis.read_hazard(source(), **G | settings).warnings
    assert re.findall("says '(.*?)'", " ".join(warnings)) == ([words] if words else [])


def test_each_file_has_the_column_of_its_own_return_period():
    files = {475: table("lon,lat,a,x|8,48,.1,1"), 975: table("lon,lat,b,x|8,48,.2,1", "i.csv")}
    hazard = rtgis.read_hazard(files, column={475: "a", 975: "b"}, **G)
    assert (at_475(hazard), hazard.warnings) == (pytest.approx([0.1]), [])


def test_a_band_s_unit_against_the_unit_in_its_tags():
    with rasterio.open(raster("h", tags={"unit": "m/s2"}), "r+") as file:
        file.units = ["g"]
    with pytest.raises(rtgis.InputError, match="unit as g, but a tag says m/s2"):
        rtgis.read_hazard({475: "h.tif"}, k1=2)


def test_lines_of_dates_are_not_taken_for_the_levels_of_a_grid():
    with pytest.raises(rtgis.InputError):
        rtgis.read_hazard(table("a|b|c|1.2.2020|2.2.2020|1 2 3 4"))


def test_the_long_names_and_components_of_several_bands():
    with rasterio.open(write_raster("h.tif", np.cumsum(np.full((2, 3, 3), 0.1), axis=0), ["475", "975"]), "r+") as file:
        for band in file.indexes:
            file.update_tags(band, long_name="Our PGA on soil", component="RotD100")
    hazard = rtgis.read_hazard("h.tif", **G)
    assert variants(hazard) == {"soil"}
    assert "RotD100" in hazard.warnings[0]
