"""The sentences and the chapters follow the numbers. Every expected figure is worked by hand."""

import re

import pytest
import shapely

from georisk.writers.rendering import drawn, render
from tests.output.studies import X, circle, layer
from tests.report.reading import Read, svg_texts
from tests.report.studies import ROSE, road, tank


@pytest.mark.parametrize(
    ("frequency", "headline", "sentence"),
    [
        (2e-8, "is acceptable.", "That is acceptable (DNV): a factor of 5.0 below the lower limit of 10^−7."),
        (
            2e-6,
            "lies in the ALARP region",
            "20 above the lower limit of 10^−7 and a factor of 5.0 below the upper limit of 10^−5.",
        ),
        (
            3e-5,
            "is intolerable.",
            "That is intolerable (DNV): a factor of 3.0 above the upper limit of 10^−5.",
        ),
        (1.02e-5, "is intolerable.", "just above the upper limit"),
        (0.98e-7, "is acceptable.", "just below the lower limit"),
    ],
)
def test_the_verdict_on_individual_risk(frequency, headline, sentence):
    report = Read(tank(frequency) | {"population": {}})
    assert (
        report.chapters["verdict"]
        .blocks[0]
        .text.startswith(f"Individual risk, the only risk judged, {headline}")
    )
    assert sentence in report.text
    assert "Largest contribution: fire, 100 %." in report.text


def test_societal_risk_decides_where_it_is_worse():
    # 120 die with a frequency of 2e-6, and the upper line is 1e-4 / 120 = 8.3e-7 there.
    text = Read(tank(2e-6, people=120)).text
    assert "The risk is intolerable." in text
    assert "at N = 120, where F is 2.0 × 10^−6 per year" in text
    assert "a factor of 2.4 above the upper limit of 8.3 × 10^−7" in text
    assert "worst group of point sources" in text
    assert " km" not in text.partition("Contents")[0]


def test_swedish_has_its_own_terms_and_decimal_commas():
    text = Read(tank(2e-6, people=120, language="sv")).text
    assert "Risken är oacceptabel." in text
    assert "där F är 2,0 × 10^−6 per år" in text
    assert "en faktor 2,4 över den övre gränsen 8,3 × 10^−7" in text


def test_one_limit_has_no_alarp_and_no_fn_lines():
    report = Read(tank(2e-6, criteria={"use": ["goteborg"]}))
    assert "That is intolerable (Göteborg): a factor of 2.0 above the limit of 10^−6." in report.text
    assert "Computed but not judged, since the criteria have no F/N lines." in report.text
    for figure in report.figures:
        assert "ALARP region" not in svg_texts(render(drawn(figure.draw, 30))[0])


def test_a_study_without_people_claims_nothing_about_them():
    report = Read(tank() | {"population": {}})
    assert list(report.chapters) == [
        "verdict",
        "method",
        "assumptions",
        "individual",
        "scenarios",
        "criteria",
        "inputs",
        "frequencies",
        "references",
    ]
    assert "Not computed, since no population is given." in report.text
    assert "PLL" not in report.text
    assert [render(drawn(figure.draw, 30)) for figure in report.figures]


def test_no_risk_at_all_is_said_so():
    report = Read(tank(0))
    assert "The computed risk where people are is zero" in report.text
    assert "no computed accident has one expected death or more" in report.text
    assert "No cell reaches 10^−9 per year." in report.text
    assert "scenarios" not in report.chapters
    assert [render(drawn(figure.draw, 30)) for figure in report.figures]


def test_criteria_that_judge_nothing_give_no_verdict():
    only_lines = {"use": [], "own": {"lines": {"societal": {"upper": 1e-4}}}}
    report = Read(tank(criteria=only_lines) | {"population": {}})
    assert "none of the criteria applies" in report.text
    assert [render(drawn(figure.draw, 30)) for figure in report.figures]


def test_the_worst_alternative_comes_first_and_is_never_left_out():
    alternatives = {
        f"case {k}": {"sources": {"tank": {"frequency_factor": 1 + k / 10}}} for k in range(1, 20)
    }
    alternatives["last"] = {"sources": {"tank": {"frequency_factor": 1000}}}
    report = Read(tank(2e-8, people=2, alternatives=alternatives))
    first, second = report.chapters["verdict"].blocks[:2]
    assert (first.lead, first.text) == ("last:", "The risk is intolerable.")
    assert second.lead.endswith("case 6 and 13 more:")
    assert "a factor of 2.0 above the upper limit of 10^−5" in report.text
    assert "8 of the 21 alternatives are described here" in report.text
    assert len(report.tables["Verdicts"].rows) == 21
    assert len(report.figures) <= 10


def test_a_short_route_says_that_its_lines_are_scaled():
    text = Read(road(400)).text
    assert "For the worst 400 m of route" in text
    assert "they are multiplied by 0.40." in text


def test_distances_are_rounded_up():
    # 1e-5 × 2√(50² − d²) / 1000 = 1e-7 at d = 49.75 m, and never reaches 1e-5.
    report = Read(road())
    assert report.tables["Distances"].rows[0] == pytest.approx(
        ("road", "north", "line", 0, 0, 49.75, 0), abs=0.6
    )
    assert "road north line 0 0 50 " in report.text


def test_a_long_route_gets_an_overview_and_the_place_of_its_verdict():
    report = Read(road(8000))
    assert "route" in [figure.name for figure in report.figures]
    places = re.findall(r"The place is E (\d+) (\d+), N", report.text)
    assert [int("".join(place)) for place in places] == pytest.approx([X, X], abs=500)  # at the homes
    assert sum(report.tables["Along the route"].rows[0][1:]) == pytest.approx(8)
    assert "route" not in [figure.name for figure in Read(road()).figures]


def test_the_wind_rose_is_drawn_only_if_there_is_one():
    assert "weather" not in Read(tank()).chapters
    assert "wind_rose" in [figure.name for figure in Read(tank(weather={"wind_rose": ROSE})).figures]


def test_a_measure_and_a_question_are_answered():
    # With 1e-7 a year, the lower line allows N = 10. The measure saves three in four.
    study = tank(1e-7 * 0.95, measures={"wall": {"kind": "protection", "outdoor_factor": 0.25}})
    questions = {
        "room": {"find": "people", "population": "town", "verdict": "acceptable"},
        "strip": {"find": "setback", "population": "town", "verdict": "alarp"},
    }
    report = Read(study | {"assessment": {"solve": questions}})
    assert report.tables["Measures and societal risk"].rows[0][1:4] == pytest.approx(
        (9.5e-6, 2.375e-6, 0.75), rel=0.01
    )
    assert (
        "can hold in its fullest period, with both kinds of risk acceptable, is 42. Societal risk sets"
        in report.text
    )
    assert "No setback of town from tank is needed to keep both kinds of risk in the ALARP" in report.text


def test_an_alternative_lists_what_it_changes_and_no_more():
    study = tank(
        alternatives={
            "fewer": {"population": {"town": {"people": 7.5}}},
            "none": {"population": {"town": {"enabled": False}}},
        }
    )
    study["sources"]["tank"]["scenarios"]["own name"] = circle(1.25e-9, 30)
    report = Read(study)
    assert report.tables["Changes by alternative"].rows == [
        ("fewer, compared with Base case", "Population town", "People", "people", "7.5", "Not stated"),
        ("none, compared with Base case", "Population town", None, None, "removed", None),
    ]
    assert "own name frequency 1.25 × 10^−9" in report.text
    assert "Circle; radius 30 m; outdoors 1; indoors 0.1" in report.text


@pytest.mark.parametrize(
    ("language", "said"),
    [
        ("en", "Assessment, plan areas: no footprint reaches it. Applies to: far."),
        ("sv", "Värdering, delområden: inget konsekvensområde når dit. Avser: far."),
    ],
)
def test_a_warning_is_in_the_reports_language_without_its_advice(language, said):
    far = {"assessment": {"plan": layer(shapely.box(0, 900, 10, 910))}}
    report = Read(tank(language=language, alternatives={"far": far}))
    assert said in report.text.partition("Contents" if language == "en" else "Innehåll")[0]
    advised = "assessment.plan: no footprint reaches it. Check that it lies where it should. (in far)"
    assert advised in report.results.warnings
    assert ("assessment", "plan") in [warning.path for warning in report.results["far"].warnings]


def test_a_warning_about_the_map_alone_is_left_to_the_appendix():
    report = Read(tank(grid={"cell_size": 200}))
    (warning,) = report.results.warnings
    said = warning.text(advice=False).replace("grid.cell_size", "Grid, cell size").replace("tank/", "")
    assert said not in report.text.partition("Contents")[0]  # no verdict depends on the cells
    assert report.chapters["warnings"].number == "A"
    assert [each.replace("\u00a0", " ") for each in report.chapters["warnings"].blocks[-1].items] == [said]
    assert "warning" not in Read(tank()).text


def test_the_first_page_tells_of_a_worse_place_and_of_worse_draws():
    # PERT(0, 0, 3e-7) has the mean 5e-8, and is above 1e-7 with the probability (2/3)^5 = 13 %.
    study = tank(assessment={"site": layer(shapely.box(60, 0, 70, 10))})
    study["population"] = {"town": {"file": layer(shapely.box(0, 0, 9, 9)), "people": 0.5, "indoors": 0}}
    scenarios = {"far": circle({"min": 0, "mode": 0, "max": 3e-7}, 100), "near": circle(1e-4, 30)}
    study["sources"]["tank"]["scenarios"] = scenarios
    text = Read(study).text.partition("Contents")[0]
    assert "The risk is acceptable. Outside what is judged it is worse" in text
    assert "In 13 % of the draws of the uncertain inputs, individual risk is in the ALARP region." in text
    assert "Outside the judged area, where people are, the risk is intolerable" in text
    assert "Up to the lower limit, a ratio of 0.01, it is acceptable." in text


def test_a_map_with_one_contour_labels_it():
    assert "10⁻⁹" in svg_texts(render(drawn(Read(tank(5e-9)).figures[0].draw, 30))[0])


def test_a_map_says_when_indoors_is_worse_than_it_shows():
    study = tank()
    assert "Indoors the risk" not in Read(study).text
    blast = {"shape": "circle", "radius": 200, "outdoor": 0, "indoor": 0.5}
    study["sources"]["tank"]["scenarios"]["blast"] = {"frequency": 1e-6, "zones": [blast]}
    assert "Indoors the risk is above a limit farther out" in Read(study).figures[0].caption
