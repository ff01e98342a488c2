from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import engine
from engine.legs.build import build_legs
from engine.legs.legs import LegTable
from engine.plans.evaluator import evaluate_on
from engine.search.nsga2.chromosomes import Chromosomes
from engine.search.nsga2.encoding import random_population
from engine.search.nsga2.variation import cross, offspring
from tests.studies import random_study, triangle, varied_study


def chromosomes_of(study):
    return Chromosomes(study, build_legs(study))


def test_the_papers_example_decodes_to_its_table_2():
    def sites(*ids):
        return [{"id": name, "x_km": 0, "y_km": 0} for name in ids]

    study = engine.Study.parse({
        "coordinates": "planar",
        "facilities": sites("F1", "F2"),
        "dc_candidates": sites("D1", "D2", "D3"),
        "demand_points": sites(*"12345678"),
        "fleet": [{"id": f"RPA{k}", "count": 1, "payload_kg": 1, "speed_mps": 1} for k in (1, 2, 3)],
    })  # fmt: skip
    as_in_the_paper = [4, 6, 8, 9, 1, 3, 10, 7, 2, 5] + [1, 2, 4, 3, 5] + [2, 4, 1, 3]  # noqa: RUF005
    genes = np.array([gene - 1 for gene in as_in_the_paper] + [0, 0, 0], np.int32)
    plan = chromosomes_of(study).plan_of(genes)
    assert [(plan.supply[r.dc], r.dc, r.rpa, "-".join(r.trips[0])) for r in plan.routes] == [
        ("F2", "D1", "RPA1", "4-6-8"),
        ("F2", "D1", "RPA2", "1-3"),
        ("F1", "D2", "RPA3", "7-2-5"),
    ]


@pytest.mark.parametrize(
    ("aircraft", "trips", "recharge_at"),
    [
        # A-B in one trip takes 41 + 46 + 67 Wh.
        ({"battery_wh": 174}, (("A", "B"),), ()),
        ({"battery_wh": 173}, (("A", "B"),), ("A",)),
        ({"battery_wh": 132}, (("A",), ("B",)), ()),
        ({"payload_kg": 2.9}, (("A",), ("B",)), ()),
        ({"payload_kg": 2.9, "max_trips": 1}, (("A", "B"),), ()),
    ],
)
def test_the_decoder_splits_and_charges_only_where_needed(aircraft, trips, recharge_at):
    study = triangle()
    study = study.replace(fleet=[study.fleet[0].replace(count=1, **aircraft)])
    (route,) = chromosomes_of(study).plan_of(np.array([0, 1, 0, 0, 0], np.int32)).routes
    assert (route.trips, route.recharge_at) == (trips, recharge_at)


def with_detours(legs, random):
    """A longer, safer corridor for one type, in which some legs have no path."""
    direct = legs.table("T0")
    km = np.where(random.random(direct.km.shape) < 0.1, np.inf, direct.km * 1.2)
    detour = LegTable(km, direct.risk / 2, direct.risk / 2, direct.risk / 2)
    return replace(legs, tables={**legs.tables, ("T0", "low_risk"): detour})


def test_compiled_scores_equal_the_evaluators():
    seen = set()
    for seed in range(80):
        study, random = varied_study(seed, 6), np.random.default_rng(seed)
        if seed % 10 == 0:
            study = study.replace(settings=study.settings.replace(day_min=25))
        legs = with_detours(build_legs(study), random)
        chromosomes = Chromosomes(study, legs)
        population = random_population(chromosomes.encoding, 300, random)
        scores, violation = chromosomes.score(population)
        for row in [*range(8), *np.argsort(violation)[:8]]:
            found = evaluate_on(study, legs, chromosomes.plan_of(population[row]))
            assert scores[row] == pytest.approx([found.cost, found.time, found.risk], rel=1e-9), seed
            assert (violation[row] == 0) == found.feasible, (seed, found.violations)
            seen |= {breach.rule for breach in found.violations} or {"feasible"}
    assert seen == {
        "feasible", "payload", "battery", "hard_open", "hard_close", "day_length", "no_path",
        "dc_capacity", "facility_capacity", "dc_forced_open", "max_dcs",
    }  # fmt: skip


@pytest.mark.parametrize("seed", range(5))
def test_a_plan_survives_encoding(seed):
    study, random = random_study(seed), np.random.default_rng(seed)
    chromosomes = Chromosomes(study, with_detours(build_legs(study), random))
    for genes in random_population(chromosomes.encoding, 10, random):
        plan = chromosomes.plan_of(genes)
        assert chromosomes.plan_of(chromosomes.genes_of(plan, random)) == plan


def test_crossover_keeps_the_mothers_middle_and_the_fathers_order():
    mother = np.array([0, 1, 2, 3, 4, 5, 0, 1, 2, 0, 1, 0, 0, 0], np.int32)
    father = np.array([5, 3, 1, 4, 2, 0, 2, 1, 0, 1, 0, 1, 1, 1], np.int32)
    child = np.empty_like(mother)
    cross(mother, father, np.array([0, 6, 9, 11], np.int32), np.array([[2, 6, 9, 12], [3, 6, 10, 12]]), child)
    assert child.tolist() == [5, 1, 2, 3, 4, 0, 0, 2, 1, 0, 1, 1, 0, 1]


def test_children_are_permutations_and_most_are_new():
    encoding, random = chromosomes_of(random_study(1, points=12)).encoding, np.random.default_rng(0)
    parents = random_population(encoding, 2000, random)
    children = offspring(parents, encoding, random)
    for start, end in pairwise(encoding.bounds):
        assert (np.sort(children[:, start:end]) == np.arange(end - start)).all()
    # Neither crossed nor mutated: 0.6 × 0.3.
    assert (children == parents).all(axis=1).mean() == pytest.approx(0.18, abs=0.03)
