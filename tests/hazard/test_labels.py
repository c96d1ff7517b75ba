"""A label is read rightly or not at all."""

import random
import re
import string

import pytest

from rtgis.core.units import UNITS
from rtgis.hazard.infer.labels import read_label
from rtgis.hazard.infer.labels.names import read_file_name
from rtgis.hazard.infer.labels.tokens import LANGUAGES, tokenise, vocabulary
from scripts import build_label_reference
from tests.support import ROOT

MANUAL = (ROOT / "docs/labels.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("header", "period", "unit"),
    [
        ("PGA 1 in 475 years", 475, None),
        ("PGA 1 in 2,475 (g)", 2475, "g"),
        ("PGA 1% in 50", 4974.96, None),
        ("PGA 10% probability of exceedance in 50 years", 474.56, None),
        ("PGA 10% PoE 50 years", 474.56, None),
        ("PGA PoE 0.1 in 50 years", 474.56, None),
        ("PGA (g) 2% (50 yr)", 2474.92, "g"),
        ("PGA_10PE50", 474.56, None),
        ("ESHM20_PGA @ 475 yr_vs760_v2", 475, None),
        ("PGA_10pc50", 474.56, None),
        ("PGA 50 yilda %10", 474.56, None),
        ("PGA 50 years 2%", 2474.92, None),
        ("PGA 475 years 84%", 475, None),
        ("PGA 475 (10% in 50 years)", 475, None),
        ("PGA_475a_g", 475, "g"),
        ("PGV (cm/s) 2% in 50", 2474.92, "cm/s"),
        ("PGA 475y (g/10)", 475, "g/10"),
        ("PGA 475y (milli-g)", 475, "g/1000"),
        *((f"PGA 475y {percent}", 475, "%g") for percent in ("(percent g)", "(% of g)", "(g/100)")),
        *((f"PGA 475y {scaled}", 475, None) for scaled in ("(0.1 g)", "[1e-2 m/s2]", "g x 100", "g-per", "(mg)")),
    ],
)
def test_return_periods_and_units(header, period, unit):
    metadata = read_label(header)
    assert (metadata.implied_return_period, metadata.unit, metadata.unknown) == (
        pytest.approx(period, abs=0.01),
        unit,
        (),
    )


@pytest.mark.parametrize(
    "header",
    [
        *("PGA 1 in 50", "PGA_10_50", "PGA_10_50y", "PGA_DD1", "Sa03_RP475", "SA10 475y", "PGA 0.1 in 50"),
        *("PGA PGV 475y", "PGA 475y mean median", "PGA 475y 2475y", "PGA (g) (m/s2) 475y", "PGA 0.2 s 475y"),
        *("PGA 475y (2% in 50)", "PGA_475_7", "log PGA 475y", "SA(1.0) 475y 2% damping", "PGA 475y > 0.1 g"),
    ],
)
def test_what_can_be_read_in_two_ways_or_contradicts_itself_is_unknown(header):
    assert read_label(header).unknown


def spellings(kind):
    return [entry for entry in vocabulary() if entry.kind == kind]


def random_label(rng):
    """Return the parts of a label from known tokens, and what they say."""

    def word(kind):
        return rng.choice(spellings(kind))

    period, fractile = rng.choice([72, 95, 475, 975, 2475, 10000]), rng.choice([5, 16, 84, 95])
    percent, span, seconds = rng.choice([1, 2, 5, 10, 50]), rng.choice([30, 50, 100]), rng.choice([0.05, 0.2, 1.0, 2.5])
    measure, spectral, statistic, unit = word("measure"), word("spectral"), word("statistic"), word("unit")
    years = word("years").spelling
    choices = [
        [
            (measure.spelling, {"imt": measure.value}),
            (f"{spectral.spelling}({seconds})", {"imt": f"{spectral.value}({seconds})"}),
            (f"{spectral.spelling} {seconds} {word('seconds').spelling}", {"imt": f"{spectral.value}({seconds})"}),
        ],
        [
            (f"{period} {years}", {"return_period": period}),
            (f"{word('return_period').spelling} {period}", {"return_period": period}),
            (f"1/{period}", {"return_period": period}),
            (
                f"{percent} {word('percent').spelling} {word('in').spelling} {span} {years}",
                {"probability": percent / 100, "years": span},
            ),
        ],
        [
            (statistic.spelling, {"statistic": statistic.value}),
            (f"{fractile}th {word('fractile').spelling}", {"statistic": f"p{fractile}"}),
            (f"p{fractile}", {"statistic": f"p{fractile}"}),
            ("", {"statistic": None}),
        ],
        [(f"[{unit.spelling}]", {"unit": unit.value}), ("", {"unit": None})],
        [(word("filler").spelling, {}), ("", {})],
    ]
    chosen = [rng.choice(options) for options in choices]
    rng.shuffle(chosen)
    case = rng.choice([str, str.upper, str.lower])
    return [case(text) for text, _ in chosen if text], {key: value for _, said in chosen for key, value in said.items()}


@pytest.mark.parametrize("seed", range(4))
def test_a_label_of_known_tokens_reads_back(seed):
    rng = random.Random(seed)
    for _ in range(1000):
        parts, said = random_label(rng)
        label = rng.choice([" ", "_", ", ", " - "]).join(parts)
        metadata = read_label(label)
        assert ({key: getattr(metadata, key) for key in said}, metadata.unknown) == (said, ()), label


@pytest.mark.parametrize("seed", range(4))
def test_one_foreign_token_makes_a_label_unknown(seed):
    rng = random.Random(seed)
    known = {re.sub(r"\W", "", entry.spelling.casefold()) for entry in vocabulary()}
    for _ in range(1000):
        parts, _ = random_label(rng)
        foreign = rng.choice(["upper", "cota", "±", "".join(rng.choices(string.ascii_lowercase, k=4))])
        if foreign not in known and tokenise(foreign)[0].kind == "unknown":
            parts.insert(rng.randrange(len(parts) + 1), foreign)
            label = rng.choice([" ", "_"]).join(parts)
            assert foreign in read_label(label).unknown, label


def test_every_spelling_in_the_manual_is_read_as_its_row_says():
    assert build_label_reference.page() == MANUAL
    for entry in vocabulary():
        assert f"`{entry.spelling}`" in MANUAL
        assert [(token.kind, token.value) for token in tokenise(entry.spelling)] == [(entry.kind, entry.value)], entry
    assert {entry.value for entry in spellings("unit") + spellings("length")} <= UNITS.keys()
    for kind in ("motion", "statistic", "fractile", "return_period", "years", "annual", "rate", "probability"):
        assert {entry.language for entry in spellings(kind)} >= set(LANGUAGES[1:]), kind


def test_the_examples_in_the_manual():
    examples = re.findall(r"^\| `(.*)` \| (.*) \|$", MANUAL.partition("## Unknown")[0], re.MULTILINE)
    assert len(examples) == 10
    assert [(label, str(read_label(label))) for label, _ in examples] == examples


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("hazard_map-mean-475y_7.csv", "level at 475 years, g, mean"),
        ("hazard_map-mean-50y_7.csv", "level at 50 years, g, mean"),
        ("quantile_map-0.84-2475y_7.csv", "level at 2475 years, g, p84"),
        ("quantile_curve-0.16-SA(0.2)_475.csv", "level at an unknown return period, g, SA(0.2), p16"),
        ("pga_475.tif", "level at 475 years, PGA"),
        ("pga_100.tif", "level at an unknown return period, PGA"),
    ],
)
def test_names_of_files(name, said):
    statement, *_ = read_file_name(name)
    assert (str(statement.metadata), statement.binding) == (said, True)
