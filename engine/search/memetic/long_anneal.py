"""One anneal of a large plan, which all workers share by region."""

from dataclasses import replace

import numpy as np

from engine.search.memetic.crew import Crew
from engine.search.memetic.genes import joined
from engine.search.memetic.jobs import Floats, Individual, Job
from engine.search.memetic.regions import split

# A smaller region has too much border.
LEAST_REGION_POINTS = 100
# The regions are cut anew this often, if there are iterations enough.
MOST_EPOCHS = 100
LEAST_EPOCH_ITERATIONS_PER_POINT = 2
# From this share of the anneal on, each epoch goes on from its best plan rather than its last.
SETTLING = 0.9
HEAT = (1.2, 0.015)
# For each point.
ITERATIONS_FOR_FULL_HEAT = 1000
STIFF_TRIP_STOPS, STIFFEST = 8, 6


def anneal_long(crew: Crew, plan: Individual, weights: Floats, share: float) -> Individual:
    """The best plan met, on the DCs of this one unless it is infeasible; `share` is of the whole run."""
    regions, left = min(crew.workers, len(plan.genes) // LEAST_REGION_POINTS), crew.left()
    if share <= 0 or not left:
        return plan
    iterations = crew.iterations_left() * share / left
    if crew.seconds_for(share) < np.inf:
        # Workers without a region stay idle.
        iterations *= max(regions, 1) / crew.workers
    epochs = np.clip(iterations // (LEAST_EPOCH_ITERATIONS_PER_POINT * len(plan.genes)), 2, MOST_EPOCHS)
    best, (hot, cold), end = plan, _heat(crew, plan, iterations), max(0.0, left - share)
    while (left := crew.left()) > end + 1e-9:
        length = min(share / epochs, left - end)
        begins, ends = 1 - (left - end) / share, 1 - (left - length - end) / share
        heat = hot * (cold / hot) ** begins, hot * (cold / hot) ** ends
        job = Job(plan.genes, weights, length, heat, None, plan.penalties)
        if best.breach:
            # It may need a further DC, which regions cannot agree on.
            plan = min(
                (harvest.best for harvest in crew.run([job] * crew.workers)),
                key=lambda plan: plan.rank(weights),
            )
        else:
            before = begins * iterations / regions
            job = replace(
                job, dcs=plan.dcs or None, to_be_continued=ends < SETTLING, iterations_before=before
            )
            plan = _by_region(crew, job, regions) if regions > 1 and plan.dcs else crew.run([job])[0].best
        best = min(best, plan, key=lambda plan: plan.rank(weights))
    return best


def _heat(crew: Crew, plan: Individual, iterations: float) -> tuple[float, float]:
    """Heat pays only if there is time to cool again. Windows lock a long trip's order, which takes more."""
    has_windows = np.isfinite(crew.problem.sites["hard_close_min"][len(crew.problem.dcs) :]).any()
    stiffness = float(np.clip(plan.stops_per_trip / STIFF_TRIP_STOPS, 1, STIFFEST)) if has_windows else 1.0
    hot = HEAT[0] * stiffness * min(1.0, iterations / len(plan.genes) / ITERATIONS_FOR_FULL_HEAT)
    cold = HEAT[1] * stiffness**0.5
    return max(hot, 2 * cold), cold


def _by_region(crew: Crew, job: Job, count: int) -> Individual:
    regions = split(crew.problem, job.genes, count, crew.random)
    parts = [harvest.best for harvest in crew.run([replace(job, region=region) for region in regions])]
    penalties = np.exp(np.log([part.penalties for part in parts]).mean(axis=0))
    [whole] = crew.run(
        [
            replace(
                job,
                genes=joined([part.genes for part in parts]),
                share=0,
                penalties=penalties,
                to_be_continued=False,
            )
        ]
    )
    return whole.best
