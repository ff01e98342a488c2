"""What legs take over terrain."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from engine.geo.frame import Points
from engine.legs.air import Air
from engine.legs.legs import REMEMBERED_LEGS, Matrix, Relief
from engine.legs.paths.network import Network, OnShare, for_each_site
from engine.legs.terrain.batches import Ends, Profiles, Values
from engine.legs.terrain.following import Follower
from engine.legs.terrain.shaping import HighAir

# A leg shorter than this is flown straight up and down.
SHORTEST_PATH_M = 0.01
Figures = Callable[[Profiles, Ends], Sequence[Values]]


def path_in(networks: Sequence[Network], start: int, end: int) -> Points | None:
    """From the first network that has the leg; None also if it has no length."""
    xy = next((xy for network in networks if (xy := network.vertices(start, end)) is not None), None)
    return None if xy is None or np.ptp(xy, axis=0).max() < SHORTEST_PATH_M else xy


def for_all_legs(
    follower: Follower,
    networks: Sequence[Network],
    figures: Figures,
    defaults: Sequence[float],
    on_share: OnShare = lambda _: None,
    high_air: HighAir | None = None,
) -> list[NDArray[np.float32]]:
    """A matrix for each of the figures, which has its default where there is no path."""
    count = len(networks[0].end)
    found = [np.full((count, count), default, np.float32) for default in defaults]

    def fill(site: int) -> None:
        paths = {
            other: xy
            for other in range(site + 1, count)
            if (xy := path_in(networks, site, other)) is not None
        }
        if paths:
            out = np.column_stack([np.full(len(paths), site), list(paths)])
            ends = np.concatenate([out, out[:, ::-1]])
            profiles = follower.profiles(
                [*paths.values(), *(xy[::-1] for xy in paths.values())], ends, high_air
            )
            for matrix, values in zip(found, figures(profiles, ends), strict=True):
                matrix[ends[:, 0], ends[:, 1]] = values

    for_each_site(fill, count, on_share)
    return found


class TerrainTracks:
    """`Tracks` with a height profile for each direction of each leg.

    Profiles are too many to keep, so the matrices for all of `likely_airs` are made in one pass.
    """

    over_terrain = True

    def __init__(
        self, follower: Follower, networks: Sequence[Network], km: Matrix, likely_airs: Sequence[Air]
    ) -> None:
        self.follower, self._networks, self._km = follower, networks, km
        self._likely_airs, self._lock = list(dict.fromkeys(likely_airs)), Lock()
        self._relief: Relief | None = None
        self._air_km: dict[Air, NDArray[np.float32]] = {}
        self.profile = lru_cache(REMEMBERED_LEGS // 10)(self._profile)
        self.air_km = lru_cache(4 * REMEMBERED_LEGS)(self._one_air_km)
        self.relief = lru_cache(REMEMBERED_LEGS)(self._one_relief)

    def all_air_km(self, air: Air) -> NDArray[np.float32]:
        with self._lock:
            if air in self._likely_airs:
                self._measure_all()
                return self._air_km[air]
        return self._matrices([air])[2]

    def all_relief(self) -> Relief:
        with self._lock:
            return self._measure_all()

    def _measure_all(self) -> Relief:
        if self._relief is None:
            climb_m, thin_air, *air_km = self._matrices(self._likely_airs)
            self._relief, self._air_km = (
                Relief(climb_m, thin_air),
                dict(zip(self._likely_airs, air_km, strict=True)),
            )
        return self._relief

    def _matrices(self, airs: Sequence[Air]) -> list[NDArray[np.float32]]:
        def figures(profiles: Profiles, ends: Ends) -> list[Values]:
            by_air = (self.follower.air_km_per_km(profiles, ends, air) for air in airs)
            return [*self.follower.relief(profiles), *by_air]

        climb_m, thin_air, *per_km = for_all_legs(
            self.follower, self._networks, figures, [0, 1] + [1] * len(airs)
        )
        climb_m[self._km == 0] = 0
        return [climb_m, thin_air, *((self._km * each).astype(np.float32) for each in per_km)]

    def path(self, start: int, end: int) -> Points | None:
        return path_in(self._networks, start, end)

    def _profile(self, start: int, end: int) -> Profiles | None:
        xy = self.path(start, end)
        return None if xy is None else self.follower.profiles([xy], np.array([(start, end)]))

    def _one_air_km(self, air: Air, start: int, end: int) -> float:
        return float(self.air_km_in_winds(air, start, end))

    def air_km_in_winds(self, winds: Air, start: int, end: int) -> Matrix:
        per_km = np.ones(1)
        if profile := self.profile(start, end):
            per_km = self.follower.air_km_per_km(profile, np.array([(start, end)]), winds)
        return np.asarray(np.float32(self._km[start, end] * np.float32(per_km[..., 0])), float)

    def _one_relief(self, start: int, end: int) -> Relief:
        if not (profile := self.profile(start, end)):
            return Relief()
        return Relief(*(float(np.float32(values[0])) for values in self.follower.relief(profile)))
