import threading

import pytest

import engine
from engine.plans.plan import Plan, Route
from engine.search import interim
from engine.search.control import Outcome
from engine.search.nsga2 import run as nsga2
from tests.studies import case, triangle

ALGORITHMS = ["memetic", "nsga2", "exact"]
HALF_A_PLAN = Plan(supply={"D": "F"}, routes=(Route(rpa="quad", dc="D", trips=(("A",),)),))


@pytest.fixture
def eager_saves(monkeypatch):
    for name, value in {"FIRST_SAVE_S": 0.001, "SAVE_INTERVAL_S": 0.001, "TIME_SHARE": 0.5}.items():
        monkeypatch.setattr(interim, name, value)


def test_exact_has_a_time_limit_with_generations_alone():
    assert engine.solve(triangle(), algorithm="exact", generations=1).run.seconds_limit == 300
    assert engine.solve(triangle(), algorithm="nsga2", generations=1).run.seconds_limit is None


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_start_that_was_never_feasible_is_not_a_rejected_plan(algorithm):
    result = engine.solve(triangle(), algorithm=algorithm, generations=2, start_from=[HALF_A_PLAN])
    assert (result.run.starting_plans, result.run.rejected_plans) == (1, 0)
    assert result.plans


def test_a_plan_that_the_evaluator_rejects_is_counted(monkeypatch, caplog):
    monkeypatch.setattr(nsga2, "search", lambda *_: Outcome([HALF_A_PLAN]))
    monkeypatch.setattr(nsga2, "compile_kernels", lambda: None)
    result = engine.solve(triangle(), algorithm="nsga2")
    assert (result.plans, result.run.rejected_plans) == ((), 1)
    assert "rejected" in caplog.text
    caplog.clear()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_interim_results_hold_evaluated_plans(algorithm, eager_saves):
    study, saved, has_saved = case("n06"), [], threading.Event()

    def save(result):
        saved.append(result)
        has_saved.set()

    limits = {"seconds": 120, "should_stop": has_saved.is_set}
    engine.solve(study, algorithm=algorithm, on_interim=save, **limits)
    assert saved[0].run.interrupted
    assert saved[0].plans
    for plan in saved[0].plans:
        found = engine.evaluate(study, plan)
        assert (found.feasible, found.plan) == (True, plan)


@pytest.mark.parametrize(("algorithm", "generations"), [("memetic", 5), ("nsga2", 200)])
def test_saving_does_not_change_a_seeded_run(algorithm, generations, eager_saves):
    options, saved = {"algorithm": algorithm, "generations": generations, "seed": 3, "workers": 2}, []
    watched = engine.solve(case("n06"), on_interim=saved.append, **options)
    assert saved
    assert not watched.run.interrupted
    assert watched.plans == engine.solve(case("n06"), **options).plans


def test_nsga2_stops_within_a_generation(monkeypatch):
    monkeypatch.setattr(nsga2, "GENES_AT_ONCE", 1)
    whole = engine.solve(case("n06"), algorithm="nsga2", generations=2)
    scored, score = [], nsga2.Chromosomes.score
    monkeypatch.setattr(nsga2.Chromosomes, "score", lambda *given: scored.append(1) or score(*given))
    cut = engine.solve(case("n06"), algorithm="nsga2", should_stop=lambda: len(scored) >= 60)
    # Each plan is scored once more as it is decoded.
    assert len(scored) == 60 + (len(cut.plans) or 1)
    monkeypatch.undo()
    assert whole.plans == engine.solve(case("n06"), algorithm="nsga2", generations=2).plans
