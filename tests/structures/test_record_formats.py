"""The national archives' formats, in the variants that their real files have."""

import numpy as np
import pytest

import rtgis
from rtgis.structures.records import read_records
from tests.structures.record_files import COUNT, DT, GAL, OTHER, TIME, UP, block, columns, cosmos, smc, volume_2
from tests.support import G

TENTH_OF_G = 10 * G  # In gal.
NUMBERS = block([0] * 27 + [24923] + [0] * 72, "%5d", 16) + block([0.0] * 50, "%10.3f", 8)


def asa(names, *series, count=COUNT, steps=None, more=""):
    def each(value):
        return f"/{value}" * min(len(names), 6)

    rule = "---------+" * 8
    return (
        f"{'*' * 80}\n RED INVENTADA\n{'*' * 80}\nARCHIVO ESTANDAR DE ACELERACION:\nVERSION DEL FORMATO : 2.0\n"
        f"ORIENTACION C1-C6 (rumbo;orientacion)  : /{'/'.join(names[:6])}\n"
        f"ORIENTACION C7-C12 (rumbo;orientacion) : {''.join(f'/{name}' for name in names[6:])}\n"
        f"INTERVALO DE MUESTREO, C1-C6 (s)       : {steps or each(DT)}\nINTERVALO DE MUESTREO, C7-C12 (s)      : \n"
        f"NUM. TOTAL DE MUESTRAS, C1-C6          : {each(count)}\nNUM. TOTAL DE MUESTRAS, C7-C12         : \n"
        f"{more}UNIDADES DE LOS DATOS                  : Gal (cm/s/s)\n\n\nDATOS DE ACELERACION:\n{rule}\n"
        f"{''.join(f'   CANAL-{i + 1}' for i in range(len(names)))}\n{''.join(f'{name:>10}' for name in names)}\n"
        f"{rule}\n{block(np.column_stack(series).ravel(), '%10.4f', len(names))}"
    )


def geonet(values, direction, raw_unit=None):
    reals, peak = np.zeros(60), 10 * np.abs(values).max()
    reals[25] = DT
    title, kind = "Corrected", "Instrument corrected data at 0.010 sec intervals"
    series = [10 * values, values / 9, values / 81]
    if raw_unit:
        title, kind = "Uncorrected", f"Raw readings in units of {raw_unit:.2f} mm/s/s  at intervals of 0.010 s"
        series = [10 * values / raw_unit]
    return (
        f"{title} accelerogram 20010203_XXXX GNS Science\nSite XXXX\nAccelerogram 20010203_XXXX\n"
        f"Number of points  {COUNT}    Duration {TIME[-1]:.2f} sec\n{kind}\nData is unfiltered\nComponent {direction}\n"
        f"Acceleration:  peak {-peak:8.1f} mm/s/s at 1.00 sec\nVelocity record\nDisplacement record\n"
        f"{block([0] * 40, '%8d', 10)}{block(reals, '%8.4f', 10)}{''.join(block(one, '%8.1f', 10) for one in series)}"
    )


def bhrc(values, direction):
    return (
        f"* VOL1DS FILE:  0000/01\nInst Type = SSA-2\n\n{direction[0]}\n    \nCOMP {direction}    \nInvented  Station\n"
        f"NO. OF POINTS =    {COUNT}      DURATION =   {COUNT * DT:.3f}\nUNITS ARE SECONDS AND G/10\n     \n{NUMBERS}"
        f"{block(values / TENTH_OF_G, '%13.5E', 10)}/&\n"
    )


def pairs(values, times=TIME):
    return block(np.column_stack([times, values / TENTH_OF_G]).ravel(), "%7.3f", 10)


def renadic(values, direction, times=TIME):
    return (
        f"UNCORRECTED ACCELEROGRAM DATA\nVIÑA\nCHAN  1: {direction}       (STA CHN:  3)\n"
        f"NO. OF POINTS =  {len(times)}  RECORD LENGTH =  2.030 SEC\nUNITS OF UNCOR ACCEL ARE SEC AND G/10.  MAX\n"
        f"RMS ACCEL OF COMPLETE RECORD = 0.010 G\n{NUMBERS}{pairs(values, times)}/&  END OF DATA FOR CHANNEL 1\n"
    )


def usc_text(direction):
    return (
        f"FILE     0 OF UNCORRECTED ACCELEROGRAM DATA OF VOLUME I:\nCOMP {direction}                    9\n"
        f"NO. OF POINTS =    {COUNT}      DURATION =  2.020 SEC      50\nUNITS ARE SEC AND G/10       22\n"
    )


def usc_1(values, direction):
    indented = "".join(f" {line}" for line in pairs(values, TIME + 99).splitlines(keepends=True))
    return usc_text(direction) + NUMBERS + indented


def usc_2(values, direction):
    return (
        f"CORRECTED ACCELEROGRAM  IIXX000 COMP {direction}   FILE   0\n{usc_text(direction)}"
        f"IIXX000  A LONG NAME THAT WRAPS  COMP {direction[:1]}\n{direction[1:]}\n{NUMBERS}"
        f"   {COUNT} POINTS OF ACC DATA EQUALLY SPACED AT   .010 SEC.  IN UNITS CM/SEC/SEC\n"
        f"{block(values, '%10.3f', 8)}   41 POINTS OF VEL DATA EQUALLY SPACED AT .050 SEC.  IN UNITS CM/SEC\n"
        f"{block(values[::5], '%10.3f', 8)}"
    )


def csmip_1(values, direction):
    return (
        f"UNCORRECTED ACCELEROGRAM DATA\nCHAN  1: {direction}\nUNITS OF UNCOR ACCEL IS G.\n{NUMBERS}"
        f"{COUNT} POINTS OF ACCEL DATA EQUALLY SPACED AT .010 SEC.  (UNITS: G)\n"
        f"{block(values / 100 / G, '%9.6f', 8)}/&  END OF DATA FOR CHANNEL  1\n"
    )


def csmnc(values, direction):
    return (
        f"INVENTED EARTHQUAKE\nCOMP. {direction}\nUNCORRECTED ACCELERATION  UNIT: CM/SEC/SEC\n"
        f"NO. OF POINTS:  {COUNT}  EQUALLY SPACED INTERVALS OF:  .010  SEC\nPRE-EVENT TIME: 20 SEC\nCSMNC\n\n"
        f"{block(values, '%15.6E', 8)}"
    )


def unnumbered(text="Other", azimuth=-999, code=None):
    """Return a COSMOS file of one channel, whose number is a question mark."""
    integers = block([-999] * 100, "%8d", 10)
    file = cosmos(GAL, "").replace("Sta Chan  1: ", f"Sta Chan   ?:{text:8}")
    file = file.replace(integers, block([-999] * 53 + [azimuth] + [-999] * 46, "%8d", 10))
    return file.replace("| Invented", f"|<SCNL>XXX.{code}.XX.--") if code else file


def channels(write, first, vertical, second, **settings):
    return write(UP, vertical, **settings) + write(GAL, first, **settings) + write(OTHER, second, **settings)


CWA = (
    "#Earthquake Information\n\n#RecordLength(sec): 2.03\n#SampleRate(Hz): 100\n#AmplitudeUnit:  gal. DCoffset(corr)\n"
    "#DataSequence: Time U(+); N(+); E(+)\n#Data: 4F10.3 \n"
) + block(np.column_stack([TIME, UP, GAL, OTHER]).ravel(), "%10.3f", 4)
THREE = {
    "asa": asa(["V", "N00E", "N90E"], UP, GAL, OTHER),
    "asa-with-signs": asa(["N00E;+L", "V;+V", "N90E;+T"], GAL, UP, OTHER),
    "asa-of-seven": asa(["+V", "N00E", "V", "V", "-V", "V", "N90E"], UP, GAL, UP, UP, UP, UP, OTHER),
    "geonet-corrected": channels(geonet, "S16W  Longitudinal Axis", "Up    Vertical Axis", "N74W  Transverse Axis"),
    "geonet-raw": channels(geonet, "S90E", "Up", "N00E", raw_unit=0.5),
    "bhrc": channels(bhrc, "L1", "V2", "T3"),
    "renadic": channels(renadic, "EW", "Z", "NZ"),
    "renadic-past-100-s": channels(renadic, "L", "V", "T", times=TIME + 99),
    "usc-1": channels(usc_1, "N90E", "UP", "S00E"),
    "usc-2": channels(usc_2, "N08W", "DOWN", "N82E"),
    "csmip-1-nine-wide": channels(csmip_1, "90 DEG", "UP", "180 DEG"),
    "cwa": CWA,
    "csmnc": channels(csmnc, "EW", "UD", "NS"),
}


@pytest.fixture
def file(tmp_path):
    def write(text, **settings):
        (tmp_path / "r.txt").write_text(text, **{"encoding": "utf-8", **settings})
        return tmp_path / "r.txt"

    return write


@pytest.mark.parametrize("saved", [{}, {"encoding": "cp1252", "newline": "\r\n"}], ids=["unix", "windows"])
@pytest.mark.parametrize("name", THREE)
def test_the_two_horizontals_of_each_format(file, name, saved):
    records, _ = read_records(file(THREE[name], **saved), None, None)
    np.testing.assert_allclose([100 * record.acceleration for record in records], [GAL, OTHER], atol=0.051)
    assert [(record.dt, record.warnings) for record in records] == [(pytest.approx(DT), ())] * 2


@pytest.mark.parametrize("name", THREE)
def test_a_file_that_lost_lines_is_refused(file, name):
    lines = THREE[name].splitlines(keepends=True)
    del lines[-15:-12]
    with pytest.raises(rtgis.InputError, match=f"header says {COUNT}"):
        read_records(file("".join(lines)), None, None)


@pytest.mark.parametrize("write", [geonet, bhrc, renadic, usc_1, usc_2, csmip_1, csmnc, cosmos, volume_2])
def test_a_file_that_ends_within_a_later_header_is_doubted(file, write):
    opening = write(OTHER, "T").splitlines(keepends=True)[:2]
    (record,), _ = read_records(file(write(UP, "V") + write(GAL, "L") + "".join(opening)), None, None)
    assert ["cut off" in warning for warning in record.warnings] == [True]


@pytest.mark.parametrize("write", [geonet, bhrc])
def test_a_file_that_lacks_one_of_its_three_channels_is_doubted(file, write):
    (record,), _ = read_records(file(write(UP, "V") + write(GAL, "L")), None, None)
    assert ["2 of the 3 channels" in warning for warning in record.warnings] == [True]


def test_fields_that_touch_without_a_stated_width(file):
    values = GAL / 20  # From 10 on, they fill the field.
    text = volume_2(np.abs(values), "90 DEG", form="%9.6f")
    np.testing.assert_allclose(100 * rtgis.read_record(file(text)).acceleration, np.abs(values))


def test_uneven_times_are_interpolated(file):
    times = np.round(np.cumsum(np.random.default_rng(1).uniform(0.002, 0.008, 400)), 3)
    record = rtgis.read_record(file(renadic(300 * np.sin(4 * np.pi * times), "EW", times)))
    even = times[0] + record.dt * np.arange(len(record.acceleration))
    np.testing.assert_allclose(record.acceleration, 3 * np.sin(4 * np.pi * even), atol=0.005)
    assert even[-1] == pytest.approx(times[-1])
    assert "uneven times" in record.warnings[0]


def test_a_rate_is_more_exact_than_a_rounded_step(file):
    text = asa(["N00E"], GAL, steps="/0.0039", more="VEL. DE MUESTREO, C1-C6 (muestras/s)   : /256\n")
    assert rtgis.read_record(file(text)).dt == 1 / 256


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (unnumbered("Up"), "vertical component (Up)"),
        (unnumbered("Down"), "vertical component (Down)"),
        (unnumbered("", 402), "vertical component (Vert)"),
        (unnumbered("Other", 400, "HN1"), "vertical component (Up)"),
        (unnumbered("Other", 0, "BNZ"), "vertical component (BNZ)"),
        (smc(GAL, -32768).replace("| Invented", "|<SCNL>0000.HNZ.XX.--"), "vertical component (HNZ)"),
        (smc(GAL, -32768).replace("\n*" * 5, "\n*" * 4 + "\nstation = X  component= up", 1), "vertical component (up)"),
        (usc_2(GAL, "VERT"), "vertical component (VERT)"),
        (bhrc(GAL, "V3"), "vertical component (V)"),
        (unnumbered(), "does not state its direction"),
        (asa(["N00E"], GAL, count=COUNT - 2), "203 samples, but its header says 201"),
        (asa(["N00E"], GAL, more="DURACION DEL REGISTRO (s), C1-C6 : /4.06\n"), "lasts 2.03 s"),
        (geonet(GAL, "N00E", 0.5).replace("units of 0.50", "units of 1.00"), "but its header says"),
        (volume_2(GAL / 50 + 28, "90 DEG"), "offset"),
    ],
    ids=range(14),
)
def test_doubts_are_warned_of(file, text, words):
    assert words in " ".join(rtgis.read_record(file(text)).warnings)


@pytest.mark.parametrize(
    "text", [unnumbered("360 deg"), unnumbered("", 3), unnumbered("Other", 0, "HNE")], ids=range(3)
)
def test_a_horizontal_without_a_number_is_not_doubted(file, text):
    assert rtgis.read_record(file(text)).warnings == ()


@pytest.mark.parametrize(("share", "is_doubted"), [(0, False), (0.01, False), (0.03, True), (-0.03, True)])
def test_a_steady_offset_is_warned_of(file, share, is_doubted):
    time = DT * np.arange(4000)
    motion = np.sin(12 * time) * np.exp(-(((time - 12) / 4) ** 2))
    record = rtgis.read_record(file(columns(motion + share)), unit="m/s2", dt=DT)
    assert any("mean of 3% of its peak" in warning for warning in record.warnings) == is_doubted
    assert len(record.warnings) == is_doubted


def test_an_uncorrected_smc_file_loses_its_offset(file):
    record = rtgis.read_record(file(smc(GAL - GAL.mean() + 900, title="1 UNCORRECTED ACCELEROGRAM")))
    np.testing.assert_allclose(100 * record.acceleration, GAL - GAL.mean(), atol=0.001)
    assert ["mean is taken off" in warning for warning in record.warnings] == [True]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"Response and Fourier amplitude spectra (78 periods) for\n{volume_2(GAL, '90 Deg')}", r"volume 3.*\(V2\)"),
        (asa(["N00E", "N90E"], GAL, OTHER, steps="/0.01/0.02"), "one time step"),
        (asa(["N00E"], GAL).replace("Gal (cm/s/s)", "cuentas"), "'cuentas', which is no acceleration"),
        (renadic(GAL, "EW", np.r_[TIME[:100], TIME[:103]]), "time does not advance at 0.99 s"),
        (bhrc(GAL, "L1").replace("DURATION", "LENGTH"), "one time step as the format BHRC"),
        (bhrc(GAL, "L1")[:300], "format BHRC"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_is_refused(file, text, words):
    with pytest.raises(rtgis.InputError, match=words):
        rtgis.read_record(file(text))


@pytest.mark.parametrize(
    ("name", "gal"),
    [("NCMLI--n.00725272.HNZ.--.V1c", 14.225), ("us1000hyfh_akbmrp_AKBMR--n.1000hyfh.BNZ.--.acc.V2c", 6.852)],
)
def test_real_cosmos_verticals(reference, name, gal):
    record = rtgis.read_record(reference / "outside" / name)
    assert 100 * record.intensity("PGA") == pytest.approx(gal, abs=0.001)
    assert "is a vertical component" in record.warnings[0]


def test_a_real_uncorrected_smc_file(reference):
    record = rtgis.read_record(reference / "outside/2825.HNN.NP.--_u.smc")
    assert [100 * record.intensity("PGA"), 100 * record.sa(2)] == pytest.approx([18.6, 8.4], abs=0.05)


def test_real_volumes_of_csmip(reference):
    records, _ = read_records(reference / "outside/ce23583r_HESPERIA.RAW", None, None)
    assert [record.intensity("PGA") / G for record in records] == pytest.approx([0.058, 0.091], abs=0.0005)
    assert [(len(record.acceleration), record.dt) for record in records] == [(12001, 0.005)] * 2
    with pytest.raises(rtgis.InputError, match="Use volume 2"):
        rtgis.read_record(reference / "outside/CE89146.V3")
