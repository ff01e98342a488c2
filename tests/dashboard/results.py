"""A result that needs no search."""

import engine
from engine.plans.result import Run
from engine.version import RULES_REVISION
from tests.studies import case, case_front


def known_result(name="n04"):
    study = case(name)
    run = Run(
        algorithm="exact", seed=0, workers=1, seconds=1, generations=0, version="0",
        study_fingerprint=study.fingerprint(), rules_revision=RULES_REVISION,
    )  # fmt: skip
    return engine.Result(plans=case_front(name), run=run, study=study)
