"""What a case says about itself can be stored, and read again in another language."""

import json

import rtgis
from rtgis.analyses.sites import run_sites
from rtgis.study.cases import cases_of
from rtgis.study.layers.about import CaseInfo
from rtgis.study.settings.risk import RiskSettings
from rtgis.study.settings.sites import SiteSettings
from rtgis.text import Language, Note


def in_german(note):
    stored = json.loads(json.dumps(note.to_json()))
    return Note.from_json(stored).translate(Language("de")).replace("\u00a0", " ")


def test_the_name_model_and_rule_of_a_case_are_stored():
    model = {"p_design": 0.0123456, "beta": 0.6, "code_importance": 1.2}
    scenarios = [RiskSettings.of(model | {"name": "A, 0.00025", "target": target}) for target in (2e-4, 1e-5)]
    case = cases_of(scenarios, rtgis.read_hazard("demo-germany"), "DE", None)[0]
    assert in_german(case.label_note) == "A, 0.00025, 2×10⁻⁴"
    assert in_german(CaseInfo.of(case).model_note) == "P = 0,0123456; β = 0,6"
    assert in_german(case.rule.note).startswith(
        "PGA für 475 Jahre auf Fels × 1,2 ≥ 0,5 m/s² (Regel für Deutschland; DIN EN 1998-1/NA, nach einer "
        "Sekundärquelle). Die Norm"
    )


def test_the_warnings_of_a_site_are_stored_with_their_topics(tmp_path):
    file = tmp_path / "bent.csv"
    file.write_text("lon,lat,PGA 100y [g],PGA 475y [g],PGA 2475y [g]\n2,47,0.03,0.1,0.2\n", encoding="utf-8")
    settings = RiskSettings.of({"fragility": "silva-2016"})
    (site,) = run_sites(rtgis.read_hazard(file), settings, SiteSettings(), None)
    by_topic = {note.topic: in_german(note) for note in site.notes}
    assert "0,04 g (Empfehlung des Eurocode 8" in by_topic["zones"]
    assert "gekrümmt" in by_topic["tail"]
