"""Each point's price and time by road, taken from the rounds."""

from engine.road.network import service_of
from engine.road.rounds import inputs_hash, plan_rounds
from engine.study.schema import Study


def with_road_prices(study: Study, only: list[str] | None = None) -> Study:
    """All points' prices add up to the rounds' cost. A point that the road does not serve gets none."""
    rounds = plan_rounds(study)
    points = [
        point
        if only is not None and point.id not in only
        else point.replace(fallback_cost=None, fallback_min=None)
        if point.id in rounds.missed
        else point.replace(
            fallback_cost=round(rounds.cost_shares[point.id], 4),
            fallback_min=min(round(rounds.start_min[point.id], 2), point.hard_close_min),
        )
        for point in study.demand_points
    ]
    return study.replace(demand_points=points, road=service_of(study).replace(prices_from=inputs_hash(study)))


def without_road_prices(study: Study) -> Study:
    """Every point must be flown to again."""
    return study.replace(
        demand_points=[point.replace(fallback_cost=None, fallback_min=None) for point in study.demand_points],
        road=study.road and study.road.replace(prices_from=None),
    )


def prices_are_stale(study: Study) -> bool:
    """Whether the service or the points have changed since the prices were filled in."""
    filled_from = study.road and study.road.prices_from
    priced = any(point.fallback_cost is not None for point in study.demand_points)
    return bool(filled_from and priced and filled_from != inputs_hash(study))
