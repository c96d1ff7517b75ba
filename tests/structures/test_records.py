"""One made-up motion, written in the layout of each archive and program."""

import numpy as np
import pytest

import rtgis
from rtgis.structures.records import read_records
from tests.structures.record_files import COUNT, DT, GAL, OTHER, TIME, UP, block, columns, cosmos, smc, volume_2
from tests.support import G


def knet(direction="N-S", peak=None, seconds=2):
    values = GAL[:200] - GAL[:200].mean()
    return (
        f"Origin Time       2001/02/03 04:05:00\nSampling Freq(Hz) 100Hz\nDuration Time(s)  {seconds}\n"
        f"Dir.              {direction}\nScale Factor      2000(gal)/8000000\n"
        f"Max. Acc. (gal)   {peak or np.abs(values).max():.3f}\nMemo.\n{block(4000 * values + 777, '%9.0f', 8)}"
    )


AFAD = (
    f"STRONG GROUND MOTION RECORDS OF TURKIYE\nNUMBER OF DATA : {COUNT}\nSAMPLING INTERVAL (sec) : 0.01\n"
    f"RAW PGA VALUES (gal) : (N-S) 1 (E-W) 1 (U-D) 1\n  N-S   E-W   U-D\n{columns(GAL, OTHER, UP, gap='  ')}"
)
PEER = "PEER\nQuake, 1/2/1999, Station, {}\nACCELERATION TIME HISTORY IN UNITS OF {}\n{}\n" + block(GAL, "%15.6E", 5)
ESM = f"EVENT_NAME: X\nSAMPLING_INTERVAL_S: 0.01\nNDATA: {COUNT}\nSTREAM: {{}}\nUNITS: cm/s^2\n{columns(GAL)}"
IN_GAL = {"unit": "gal", "dt": DT}
SINGLE = {
    "peer-in-gal": (PEER.format("090", "CM/SEC/SEC", f"NPTS= {COUNT}, DT= .0100 SEC"), {}),
    "peer-dt-first": (PEER.format("090", "CM/S^2.", f"DT= .0100 SEC, NPTS= {COUNT}"), {}),
    "esm": (ESM.format("HNE"), {}),
    "cosmos-with-velocity": (cosmos(GAL, "90 deg") + cosmos(UP, "90 deg", "cm/sec(05)", "velocity"), {}),
    "csmip-2-old": (volume_2(GAL, "90 DEG"), {}),
    "csmip-2-new": (volume_2(GAL, "90 Deg", "at 0.010 sec, in cm/sec2. (8f9.4)", "%9.3f"), {}),
    "csmip-1": (
        f"Uncorrected Accelerogram Data\nChan  1: 90 Deg\n {COUNT} Accelerogram points at 100 pts/sec in units of g."
        f"   Format: (8f9.6)\n{block(GAL / 100 / G, '%9.6f', 8)}/& End\n",
        {},
    ),
    "smc": (smc(GAL), {}),
    "wrapped": (block(GAL, "%14.6E", 5), IN_GAL),
    "wrapped-full-last-line": (block(GAL, "%12.3f", 7), IN_GAL),
    "wrapped-in-pairs": (block(GAL, "%12.3f", 2), IN_GAL),
    "wrapped-fortran": (block(GAL, "%12.5E", 6).replace("E", "D"), IN_GAL),
    "wrapped-under-statements": (f"Invented\nNPTS = {COUNT}, dt = 10 ms\nUnits: gal\n{block(GAL, '%10.2f', 8)}", {}),
    "column-under-statements": (f"# Sampling rate: 100 Hz\n# Unit: cm/s2\n{columns(GAL)}", {}),
    "seismosignal": (f"A quake.\nFrequency range: 0.1-23.0 Hz\nTime[s] Accel[g]\n{columns(TIME, GAL / 100 / G)}", {}),
    "milliseconds": (f"time [ms],acc [in/s²]\n{columns(1000 * TIME, GAL / 2.54, gap=',')}", {}),
    "with-velocity": (f"Time (sec)\tAcc (gal)\tVel (cm/s)\tDisp (cm)\n{columns(TIME, GAL, UP, UP)}", {}),
    "numbered-samples": (columns(np.arange(COUNT), GAL), IN_GAL),
}
SEVERAL = {
    "afad": (AFAD, "E-W"),
    "cosmos": (cosmos(GAL, "360 deg") + cosmos(UP, "Up") + cosmos(OTHER, "90 deg"), "90 deg"),
    "csmip": (volume_2(GAL, "360 DEG") + volume_2(UP, " UP") + volume_2(OTHER, " 90 DEG"), "90 deg"),
    "table": (f"t [s];NS [gal];EW [gal];UD [gal]\n{columns(TIME, GAL, OTHER, UP, gap=';')}", "EW"),
    "channels": (f"time,HNE_gal,HNN_gal,HNZ_gal\n{columns(TIME, GAL, OTHER, UP, gap=',')}", "HNN"),
}


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "r.txt").write_text(text, encoding="utf-8")
        return tmp_path / "r.txt"

    return write


@pytest.mark.parametrize("name", SINGLE)
def test_one_component(file, name):
    text, settings = SINGLE[name]
    record = rtgis.read_record(file(text), **settings)
    np.testing.assert_allclose(100 * record.acceleration, GAL, atol=0.051)
    assert (record.dt, record.warnings) == (pytest.approx(DT), ())


@pytest.mark.parametrize("name", SEVERAL)
def test_the_horizontal_ones_of_several_components(file, name):
    text, second = SEVERAL[name]
    records, _ = read_records(file(text), None, None)
    np.testing.assert_allclose([100 * record.acceleration for record in records], [GAL, OTHER], atol=0.051)
    assert [record.warnings for record in records] == [(), ()]
    np.testing.assert_array_equal(rtgis.read_record(file(text), component=second).acceleration, records[1].acceleration)
    with pytest.raises(rtgis.InputError, match=f"(?i)components.*{second}"):
        rtgis.read_record(file(text))


def test_knet_loses_its_offset(file):
    record = rtgis.read_record(file(knet()))
    np.testing.assert_allclose(100 * record.acceleration, GAL[:200] - GAL[:200].mean(), atol=1e-3)
    assert (record.dt, record.warnings) == (DT, ())


@pytest.mark.parametrize(("rate", "decimals"), [(128, 3), (256, 3), (60, 2), (512, 4)])
def test_time_that_is_rounded(file, rate, decimals):
    text = columns(np.round(np.arange(COUNT) / rate, decimals), GAL)
    assert rtgis.read_record(file(text), unit="gal").dt == pytest.approx(1 / rate, rel=2e-3)


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        (PEER.format("UP", "GAL", f"NPTS= {COUNT}, DT= .01"), {}, "vertical"),
        (ESM.format("HNZ"), {}, "vertical"),
        (knet("U-D"), {}, "vertical"),
        (smc(GAL, 0), {}, "vertical"),
        (knet("1"), {}, "borehole"),
        (knet(peak=12), {}, "its header says 12"),
        (ESM.format("HNE"), {"unit": "g"}, "not used"),
        (f"# Scale factor: 2.5\n{columns(GAL)}", IN_GAL, "'Scale factor: 2.5' is not understood"),
        (f"time,acc (ug)\n{columns(TIME, GAL, gap=',')}", {"unit": "g"}, "'ug' in the header"),
        (f"time,acc [g],gain\n{columns(TIME, GAL, UP, gap=',')}", {}, "'gain' is not understood"),
    ],
    ids=range(10),
)
def test_doubts_are_warned_of(file, text, settings, words):
    assert words in " ".join(rtgis.read_record(file(text), **settings).warnings)


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        (knet(seconds=3), {}, "200 samples, but its header says 300"),
        (AFAD[:-30], {}, "header says 203"),
        (smc(GAL)[:-40], {}, "header says 203"),
        (cosmos(GAL[:150], "90 deg"), {}, "header says 203"),
        (f"NPTS: 300\n{block(GAL, '%10.2f', 8)}", IN_GAL, "header says 300"),
        (cosmos(GAL, "90 deg", "counts (50)"), {}, "'counts', which is no acceleration"),
        (smc(GAL, title="3 VELOCITY"), {}, "holds velocity"),
        (cosmos(GAL, "90 deg", "cm/sec(05)", "velocity"), {}, "no evenly spaced accelerations"),
        (f"time,velocity\n{columns(TIME, GAL, gap=',')}", {"unit": "g"}, "no column of acceleration"),
        (f"period [s],Sa [g]\n{columns(TIME, GAL, gap=',')}", {}, "spectrum"),
        (f"time,acc x1000 [g]\n{columns(TIME, GAL, gap=',')}", {}, "'x1000'"),
        (columns(GAL, OTHER, UP), IN_GAL, "may be components"),
        (columns(TIME, GAL, OTHER), IN_GAL, "no column of acceleration"),
        (block(GAL, "%10.2f", 8), {"unit": "g"}, "unit and dt"),
        (f"Units: g\n{columns(GAL)}", IN_GAL, "says that it is in g"),
        (f"dt = 0.005\n{columns(GAL)}", IN_GAL, "time step of 0.005"),
        (columns(np.arange(COUNT), GAL), {"unit": "g"}, "no column of time"),
        (columns(np.delete(TIME, 90), GAL[1:]), {"unit": "g"}, "line 91: time does not advance evenly"),
        (columns(np.r_[TIME[:100], 1 + 1.09 * TIME[:103]], GAL), {"unit": "g"}, "evenly"),
        ("000001D \0\0\0\x07" * 9, {}, "binary"),
    ],
    ids=range(20),
)
def test_what_cannot_be_read_is_refused(file, text, settings, words):
    with pytest.raises(rtgis.InputError, match=words):
        rtgis.read_record(file(text), **settings)


@pytest.mark.parametrize(
    ("line", "dt"),
    [
        (f"NPTS= {COUNT}, DT= .01 SEC", 0.01),
        ("Time step.......0.02", 0.02),
        ("Time step (sec): 0,02", 0.02),
        ("dt = 1 msec", 0.001),
        ("dt: 1 millisecond", 0.001),
        ("Time step (msec): 5", 0.005),
        ("dt = 1/200 s", 0.005),
        ("Sampling rate: 1 kHz", 0.001),
        ("Sampling rate [Hz].....100", 0.01),
        ("Sampling rate: 100 samples/s", 0.01),
        ("Sampling rate: 0.01 s", 0.01),
    ],
)
def test_the_spellings_of_a_time_step(file, line, dt):
    record = rtgis.read_record(file(f"A quake\n{line}\nUnits: gal\n{columns(GAL)}"))
    assert (record.dt, record.warnings) == (pytest.approx(dt), ())


@pytest.mark.parametrize(
    "line", ["Units: gal x 1000", "Units: gal (scale factor 2.5)", "Original sampling rate: 200 Hz"]
)
def test_a_statement_that_would_change_the_record_is_named(file, line):
    record = rtgis.read_record(file(f"# {line}\n# A quake\n# dt = 0.01\n{columns(GAL)}"), unit="gal")
    assert record.dt == DT
    assert line in " ".join(record.warnings)


@pytest.mark.parametrize("headers", ["base x [gal],roof x [gal]", "acc [gal],acc [gal]"])
def test_two_columns_of_one_direction_are_refused(file, headers):
    with pytest.raises(rtgis.InputError, match="of one direction"):
        rtgis.read_record(file(f"time,{headers}\n{columns(TIME, GAL, OTHER, gap=',')}"))


@pytest.mark.parametrize(
    "name", ["HNZ", "VERT", "-UP", "UD2", "Vertical", "DWN (USGS STATION 117)", "3", "HNE", "N76W"]
)
def test_the_names_of_the_vertical_hold_in_every_format(file, name):
    in_peer = PEER.format(name, "GAL", f"NPTS= {COUNT}, DT= .01")
    plain = f"Units: gal\ndt = 0.01\nComponent: {name}\n{columns(GAL)}"
    for text in (in_peer, plain):
        is_warned_of = "vertical component" in " ".join(rtgis.read_record(file(text)).warnings)
        assert is_warned_of == (name not in ("3", "HNE", "N76W"))


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        (columns(GAL), {"unit": "m/s2", "dt": DT}, "peak of 15"),
        (f"{COUNT}\n{columns(GAL / 981)}", {"unit": "g", "dt": DT}, "peak of 203 g"),
        (columns(GAL), {"unit": "gal", "dt": 0.5}, "time step of 0.5 s"),
    ],
    ids=["wrong-unit", "count-as-first-sample", "coarse"],
)
def test_a_record_that_no_earthquake_gives_is_warned_of(file, text, settings, words):
    assert words in " ".join(rtgis.read_record(file(text), **settings).warnings)
