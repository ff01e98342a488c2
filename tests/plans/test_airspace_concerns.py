"""The air risk of airports and zones by EASA's definitions, and the guesses that it rests on."""

import pytest

import engine
from engine.exports.dossier import Dossier
from engine.geo.reading.zones import read_zones
from engine.geo.zoning import with_airport_class, with_airport_core, with_zone_class, with_zone_file
from engine.legs.reach import unreachable_sites
from engine.plans.safety import assess_plan
from tests.exports.test_report import Report
from tests.geo.places import Place, collection, length_km, polygon

SEA, VANTAA = Place(), Place(24.9633, 60.3172)
# A rural airfield with the IATA code KEV.
HALLI = Place(24.7867, 61.856)
PLAN = engine.Plan(supply={"D": "F"}, routes=[{"rpa": "quad", "dc": "D", "trips": [["P0"]]}])
RURAL = {"population_per_km2": 10}


def concerns(study):
    return {each.correction: each for each in Dossier(study, [PLAN], 0).concerns}


def over(*zones, **operation):
    zones = [SEA.zone((-1, -30, 1, 30), id=f"Z{number}", **each) for number, each in enumerate(zones)]
    return SEA.study(zones=zones, operation=RURAL | operation)


CONTROLLED, TMZ = {"kind": "controlled_airspace"}, {"kind": "tmz"}


@pytest.mark.parametrize(
    ("zones", "operation", "category", "arc"),
    [
        ([CONTROLLED], {}, 1, "d"),
        ([CONTROLLED], {"common_structures": True}, 1, "d"),
        ([CONTROLLED | {"airspace_class": "D"}], {}, 1, "d"),
        ([CONTROLLED | {"airspace_class": "E"}], {"common_structures": True}, 6, "c"),
        ([CONTROLLED | {"airspace_class": "E"}], {"altitude_m": 200}, 3, "d"),
        ([CONTROLLED | {"airspace_class": "G"}], {}, 10, "b"),
        ([CONTROLLED | {"lower_m": 50}], {}, 8, "c"),
        ([CONTROLLED | {"lower_m": 50, "lower_reference": "AMSL"}], {}, 1, "d"),
        ([TMZ], {}, 1, "d"),
        ([TMZ | {"airspace_class": "E"}], {}, 6, "c"),
        ([TMZ | {"airspace_class": "G"}], {}, 7, "c"),
        ([TMZ | {"airspace_class": "G"}, CONTROLLED | {"lower_m": 50}], {}, 1, "d"),
        ([{"kind": "authorisation", "airspace_class": "C"}], {}, 1, "d"),
    ],
)
def test_a_zone_gives_the_encounter_category_of_its_airspace(zones, operation, category, arc):
    found = assess_plan(over(*zones, **operation), PLAN).worst.assessment
    assert (found.encounter_category, found.arc) == (category, arc)


def test_the_highest_sail_closes_an_overlap_that_neither_zone_alone_would():
    zones = TMZ | {"airspace_class": "G"}, CONTROLLED | {"lower_m": 50}
    assert not any(unreachable_sites(over(each, max_sail=4)) for each in zones)
    (found,) = unreachable_sites(over(*zones, max_sail=4))
    assert "Z0" in found.cause and "Z1" in found.cause


@pytest.mark.parametrize(
    ("fields", "kind", "airspace", "airspace_class"),
    [
        ({"type": "CTR", "class": "D"}, "controlled_airspace", "controlled_airspace", "D"),
        ({"type": "TMZ", "icaoClass": "Class E"}, "tmz", "tmz", "E"),
        (
            {"restriction": "REQ_AUTHORISATION", "name": "Schiphol CTR1"},
            "authorisation",
            "controlled_airspace",
            None,
        ),
        ({"restriction": "CONDITIONAL", "type": "tmz"}, "authorisation", "tmz", None),
        ({"restriction": "CONDITIONAL", "name": "ELECTRIC", "class": "A"}, "authorisation", None, None),
    ],
)
def test_files_give_a_zones_airspace_and_class(fields, kind, airspace, airspace_class):
    (zone,) = read_zones(collection((polygon(SEA.ring(0, 0, 1, 1)), fields)), "zones.geojson").zones
    assert (zone.kind, zone.airspace_kind, zone.airspace_class) == (kind, airspace, airspace_class)


def test_a_floor_above_sea_level_is_a_guess_until_the_ground_is_known():
    study = over(CONTROLLED | {"lower_m": 2743, "lower_reference": "AMSL"})
    assert "Z0 (2,743 m)" in concerns(study)["highest_ground"].text
    placed = study.replace(layers=study.layers.replace(highest_ground_m=200))
    assert "highest_ground" not in concerns(placed)
    assert assess_plan(placed, PLAN).sail < assess_plan(study, PLAN).sail


def test_an_unknown_class_is_named_until_it_is_given_and_outlasts_a_new_file():
    file = collection((polygon(SEA.ring(-1, -1, 1, 1)), {"type": "CTR", "name": "Port"}))
    zones = read_zones(file, "zones.geojson").zones
    study = with_zone_file(over(), zones)
    text = concerns(study)["zone_class"].text
    assert "control zone Port" in text and "sets SAIL VI" in text and "Class E would give ARC-c" in text
    given = with_zone_file(with_zone_class(study, ["Port"], "E"), zones)
    assert "zone_class" not in concerns(given) and assess_plan(given, PLAN).sail == 4


def test_an_airfield_that_sets_the_sail_by_its_iata_code_is_named_on_the_first_page():
    study = HALLI.study([(4, 3)], dc=(-4, 3), operation=RURAL)
    page = Report(Dossier(study, [PLAN], 0)).text.partition("North ▲")[0]
    assert "(EFHA) is taken to lie in controlled airspace" in page and "IATA code" in page
    assert "sets SAIL VI" in page and concerns(study)["airport_class"].subjects == ("EFHA",)
    corrected = with_airport_class(study, "EFHA", "G")
    assert "airport_class" not in concerns(corrected) and assess_plan(corrected, PLAN).sail == 4
    taken_as_given = study.replace(operation=RURAL | {"residual_arc": "b"})
    assert "airport_class" not in concerns(taken_as_given)


def test_a_site_in_a_core_and_an_opened_core_are_warned_of():
    assert "airport_core" not in concerns(VANTAA.study([(8, 0.5)], dc=(-8, 0.5)))
    inside = concerns(VANTAA.study([(0.3, -1.5)], dc=(0, 8)))["airport_core"]
    assert inside.weight == "burden" and "P0 lies in the closed core of Helsinki Vantaa" in inside.text
    assert "overflown" not in inside.text
    opened = with_airport_core(VANTAA.study([(8, 0.5)], dc=(-8, 0.5)), "EFHK", 0)
    assert "A runway is overflown on route 1" in concerns(opened)["airport_core"].text


def test_airports_that_are_turned_off_are_named_where_the_plan_passes_them():
    off = RURAL | {"airport_radius_km": 0}
    found = concerns(VANTAA.study([(8, 0.5)], dc=(-8, 0.5), operation=off))["airport_radius"]
    assert found.weight == "guess" and "SAIL VI" in found.text
    first = Dossier(VANTAA.study([(8, 0.5)], dc=(-8, 0.5), operation=off), [PLAN], 0).concerns[0]
    assert first.weight == "burden" and "passes 0.5 km from Helsinki Vantaa" in first.text
    assert "airport_radius" not in concerns(SEA.study(operation=off))


def test_a_control_zone_that_the_study_lacks_is_named_until_the_airspace_is_known():
    study = HALLI.study([(0, 7)], dc=(0, 12), operation=RURAL)
    assert assess_plan(study, PLAN).sail < 6
    guess = concerns(study)["airport_radius"]
    assert "7.0 km from Halli" in guess.text and "end 5 km out" in guess.text and "need SAIL VI" in guess.text
    zone = HALLI.zone((-9, -4, 9, 4), kind="controlled_airspace")
    settled = [
        with_airport_class(study, "EFHA", "G"),
        study.replace(layers={"zones": [zone]}),
        study.replace(operation=RURAL | {"airport_radius_km": 9.3}),
        study.replace(operation=RURAL | {"residual_arc": "b"}),
        HALLI.study([(0, 21)], dc=(0, 25), operation=RURAL),
    ]
    assert not any("airport_radius" in concerns(each) for each in settled)


def test_a_zone_with_a_long_name_keeps_its_code():
    zone = SEA.zone((3, -1, 5, 1), id="EFHYUAS", name="University hospital " * 6, kind="authorisation")
    text = concerns(SEA.study(zones=[zone]))["zone_detour"].text
    assert "(EFHYUAS)" in text and "…" in text


def test_a_guessed_core_that_bends_a_path_is_named():
    # Only the length of Iconi's runway is listed.
    study = Place(43.2439, -11.7108).study()
    guess = concerns(study)["airport_core"]
    assert guess.weight == "guess" and "(FMCN)" in guess.text and "length of a runway" in guess.text
    assert "airport_core" not in concerns(with_airport_core(study, "FMCN", 1))


def test_a_plan_stored_across_the_runways_is_kept_marked_and_exported_as_it_would_now_be_flown():
    study = VANTAA.study([(8, 0.5)], dc=(-8, 0.5))
    stored = engine.evaluate(with_airport_core(study, "EFHK", 0), PLAN).plan
    dossier = Dossier(study, [stored], 0)
    assert dossier.mark(0) == "Figures changed" and dossier.plan.time > stored.time
    (trip,) = dossier.trips()
    for leg in trip.legs:
        assert 16.2 < leg.km == pytest.approx(length_km(dossier.path(trip.route, leg)))


@pytest.mark.parametrize(("ceiling_ft", "crossed"), [(50, False), (400, True)])
def test_a_facility_map_cell_is_crossed_only_below_its_ceiling(ceiling_ft, crossed):
    cell = collection((polygon(SEA.ring(-1, -1, 1, 1)), {"CEILING": ceiling_ft, "APT1_FAAID": "XXX"}))
    study = SEA.study(zones=read_zones(cell, "map").zones, operation=RURAL)
    minutes = engine.evaluate(study, PLAN).time
    assert (minutes == pytest.approx(8000 / 10 / 60, abs=0.01)) == crossed
    if crossed:
        assert "Authorisation is needed to fly in XXX" in concerns(study)["zone_detour"].text
