"""Height profiles, and what terrain makes of time, energy, paths and SORA. The ground is a known formula."""

import numpy as np
import pytest

import engine
from engine.legs.build import build_legs
from engine.legs.profiles import leg_profile
from engine.plans.concerns import plan_concerns
from engine.plans.safety import assess_plan
from engine.search.nsga2.chromosomes import Chromosomes
from engine.search.nsga2.encoding import random_population
from tests.geo.places import Place, with_terrain

HERE = Place()
ROTOR = {
    "id": "a",
    "count": 2,
    "payload_kg": 2,
    "speed_mps": 10,
    "energy_wh_per_km": 20,
    "mtow_kg": 9,
    "dimension_m": 0.9,
}
WING = ROTOR | {"airframe": "vtol", "speed_mps": 25}
THERE_AND_BACK = {"supply": {"D": "F"}, "routes": [{"rpa": "a", "dc": "D", "trips": [["P0"]]}]}


def ridge(east, north):
    """With no way round. Its crest is wider than a pixel, so that the raster holds all of its 600 m."""
    return np.clip(630 - 630 * abs(east), 0, 600)


def cone(east, north):
    return np.clip(1200 - 1200 * np.hypot(east, north), 0, None)


def rough(east, north):
    return 400 + 180 * np.sin(2.1 * east) * np.cos(1.3 * north) + 35 * np.sin(9 * east + 7 * north)


def over(metres, aircraft=ROTOR, operation=(), **changes):
    operation = {"population_per_km2": 4, **dict(operation)}
    study = HERE.study(fleet=[aircraft], operation=operation, **changes)
    return with_terrain(study, HERE.terrain(metres, half_km=11))


def flown(study):
    evaluation = engine.evaluate(study, engine.Plan.parse(THERE_AND_BACK))
    return evaluation, next(iter(evaluation.timetables.values()))[0]


def sampled(study, start="D", end="P0"):
    """Every 10 m: km east, km north and height."""
    profile = leg_profile(study, "a", "direct", start, end)
    km = np.arange(0, profile.km[-1], 0.01)
    return (np.interp(km, profile.km, values) for values in (*HERE.km(profile.positions).T, profile.height_m))


def safety(study):
    return assess_plan(study, engine.Plan.parse(THERE_AND_BACK))


def test_flat_ground_at_sea_level_changes_nothing():
    windy = {"scenarios": [{"id": "w", "probability": 1, "wind_mps": 6, "wind_from_deg": 70}]}
    study = over(lambda east, north: 0, **windy)
    with_it, without = (flown(each)[1] for each in (study, with_terrain(study, None)))
    for one, other in zip(with_it, without, strict=True):
        assert (one.flight_min, one.energy_wh) == pytest.approx((other.flight_min, other.energy_wh), rel=2e-4)
    assert leg_profile(study, "a", "direct", "D", "P0").height_m == pytest.approx(60)


def test_thin_air_raises_a_rotors_power_and_not_a_wings():
    # Hover power is 7.6 % higher at 1,500 m.
    assert flown(over(lambda east, north: 1500))[1][0].energy_wh == pytest.approx(160 * 1.076, rel=1e-3)
    assert flown(over(lambda east, north: 1500, WING))[1][0].energy_wh == pytest.approx(160, rel=1e-3)


def test_a_slope_takes_as_long_as_the_slower_of_flying_and_climbing_it():
    # 40 % over 2 km and level beyond: 800 m take 267 s up and 320 s down, where flying takes 200 s.
    aircraft = ROTOR | {"energy_wh_per_km": 0, "climb_wh_per_m": 0.1}
    up, down = flown(over(lambda east, north: 400 * np.clip(east + 1, 0, 2), aircraft))[1]
    assert 60 * up.flight_min == pytest.approx(600 + 800 / 3, rel=0.02)
    assert 60 * down.flight_min == pytest.approx(600 + 800 / 2.5, rel=0.02)
    assert (up.energy_wh, down.energy_wh) == pytest.approx((80, 0), abs=1)


@pytest.mark.parametrize("aircraft", [ROTOR, WING])
@pytest.mark.parametrize("ground", [ridge, cone, rough])
def test_profiles_keep_their_clearance_in_both_directions(ground, aircraft):
    study = over(ground, aircraft, {"min_clearance_m": 45})
    for ends in (("D", "P0"), ("P0", "D")):
        east, north, height_m = sampled(study, *ends)
        above_m = height_m - ground(east, north)
        assert above_m.min() >= 45
        if aircraft is ROTOR:
            assert above_m.max() <= 120
            assert 45 < np.median(above_m) < 90
        else:
            slopes = np.diff(height_m) / 10
            assert -2.5 / 25 - 1e-6 <= slopes.min() <= slopes.max() <= 3 / 25 + 1e-6


def test_a_path_goes_round_a_mountain_only_where_that_takes_less():
    east, north, _ = sampled(over(cone))
    assert cone(east, north).max() < 120
    # A hill of 40 m costs 2 Wh, and the way round it 20.
    low = over(lambda east, north: np.clip(40 - 14 * np.hypot(east, north), 0, None))
    assert flown(low)[1][0].km == pytest.approx(8, abs=0.01)


def test_sora_takes_the_true_height_where_a_wing_cannot_keep_low():
    assert safety(over(ridge)).worst.assessment.arc == "b"
    study = over(ridge, WING)
    east, north, height_m = sampled(study, "P0", "D")
    found = safety(study).worst.assessment
    assert found.arc == "c"
    assert found.volumes.buffer_m > (height_m - ridge(east, north)).max() > 400
    assert safety(with_terrain(study, None)).worst.assessment.arc == "b"


def concerns(study):
    plan = engine.Plan.parse(THERE_AND_BACK)
    return {each.headline: each for each in plan_concerns(plan, flown(study)[0], safety(study))}


def test_a_plan_says_where_it_exceeds_the_height_limit_and_what_it_assumes():
    said = concerns(over(ridge, WING))
    # It starts to climb 5.5 km before the crest, and so is 660 - 100 m up at the ridge's foot.
    assert [int(each.split()[2]) for each in said if each.endswith("above ground")] == pytest.approx(
        [560], abs=30
    )
    assert "0.0491 Wh per metre" in said["Energy to climb"].text
    said = concerns(over(ridge, ROTOR | {"climb_wh_per_m": 0.1}))
    assert not [each for each in said if each.endswith(("above ground", "climb"))]


def test_flat_ground_is_shown_as_a_guess_until_there_is_terrain():
    study = over(ridge)
    assert "Flat ground" not in concerns(study)
    assert concerns(with_terrain(study, None))["Flat ground"].weight == "guess"


def test_ground_that_the_terrain_does_not_cover_bars_the_plan():
    study = over(lambda east, north: 100, zones=[HERE.zone((-1, -12, 1, 12))])
    assert concerns(study)["Ground without terrain data"].weight == "bar"


def test_a_highest_sail_closes_a_leg_that_would_rise_above_low_level():
    limit = {"max_sail": 3}
    assert [each.rule for each in flown(over(ridge, WING, limit))[0].violations] == ["no_path"] * 2
    assert flown(over(lambda east, north: 0, WING, limit))[0].feasible


def overhead(**fields):
    return [HERE.zone((-2, -2, 2, 2), **({"lower_reference": "AMSL"} | fields))]


def test_a_zone_above_sea_level_is_closed_only_where_the_ground_lifts_the_flight_into_it():
    # The ridge's crest is within reach of a floor at 500 m, and clear of one at 900 m.
    assert flown(over(ridge, zones=overhead(lower_m=900)))[1][0].km == pytest.approx(8, abs=0.01)
    east, north, height_m = sampled(over(ridge, zones=overhead(lower_m=500)))
    assert height_m.max() > 600
    assert height_m[(abs(east) < 2) & (abs(north) < 2)].max(initial=0) < 500


def test_a_zone_that_ends_below_a_plateau_is_no_obstacle():
    zones = overhead(upper_m=700, upper_reference="AMSL")
    assert flown(over(lambda east, north: 1000, zones=zones))[1][0].km == pytest.approx(8, abs=0.01)
    assert flown(over(lambda east, north: 680, zones=zones))[1][0].km > 9


def test_a_wing_never_climbs_into_a_closed_zone_overhead():
    # A rotor passes under it, but a wing must be 300 m up by then to cross the ridge.
    zones = [HERE.zone((-3, -40, -2, 40), lower_m=200)]
    assert flown(over(ridge, zones=zones))[0].feasible
    assert {each.rule for each in flown(over(ridge, WING, zones=zones))[0].violations} == {"no_path"}


def test_controlled_airspace_overhead_counts_only_for_a_flight_that_reaches_it():
    zones = [HERE.zone((-3, -40, -2, 40), kind="controlled_airspace", lower_m=200)]
    rotor, wing = (safety(over(ridge, each, zones=zones)).worst for each in (ROTOR, WING))
    assert (rotor.assessment.arc, rotor.overflight.zones) == ("b", ())
    assert (wing.assessment.arc, [zone.id for zone in wing.overflight.zones]) == ("d", ["Z"])


def test_a_site_beyond_the_terrain_is_named():
    with pytest.raises(engine.InputError, match="no height for P1"):
        flown(over(ridge, points=((4, 0), (15, 0))))


def windy_hills():
    winds = [{"id": f"w{deg}", "probability": 0.5, "wind_mps": 4, "wind_from_deg": deg} for deg in (40, 250)]
    return over(
        rough,
        ROTOR | {"battery_wh": 520, "fixed_cost": 5, "count": 3},
        points=((4, 0), (1, 3), (-2, -3), (-3, 2)),
        dc=(0, 0),
        scenarios=winds,
        settings={"energy_price_per_wh": 0.01},
    )


def test_the_default_search_finds_the_proven_front_over_terrain_in_wind():
    proven, found = (
        engine.solve(windy_hills(), algorithm=each, generations=60, seed=1) for each in ("exact", "memetic")
    )
    assert proven.run.rejected_plans == found.run.rejected_plans == 0
    fronts = [np.array(sorted(plan.objectives for plan in result.plans)) for result in (proven, found)]
    assert fronts[1] == pytest.approx(fronts[0])


def test_nsga2_scores_plans_over_terrain_as_the_evaluator_does():
    # Its decoder fills each trip, so it cannot express every plan of the proven front.
    study = windy_hills()
    chromosomes = Chromosomes(study, build_legs(study))
    population = random_population(chromosomes.encoding, 40, np.random.default_rng(0))
    for genes, scores, violation in zip(population, *chromosomes.score(population), strict=True):
        found = engine.evaluate(study, chromosomes.plan_of(genes))
        assert scores == pytest.approx([found.cost, found.time, found.risk], rel=1e-9)
        assert (violation == 0) == found.feasible
