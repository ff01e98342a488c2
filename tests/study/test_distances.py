import numpy as np
import pytest
from pyproj import Geod

from engine.study.distances import straight_km
from engine.study.tables import DemandPoint


@pytest.mark.parametrize(("middle_lat", "span_deg"), [(0, 1), (45, 8), (-80, 9), (0, 89)])
def test_a_large_matrix_holds_the_geodesics(middle_lat, span_deg):
    offsets = np.random.default_rng(0).uniform(-span_deg, span_deg, (2, 501))
    offsets[:, 1] = offsets[:, 0]
    lat, lon = middle_lat + offsets[0], (359.5 + 2 * offsets[1]) % 360 - 180
    sites = [DemandPoint(id="P", lat=north, lon=east) for north, east in zip(lat, lon, strict=True)]
    km = straight_km(sites, sites)
    ends = np.broadcast_arrays(lon[::25, None], lat[::25, None], lon, lat)
    geodesic_km = Geod(ellps="WGS84").inv(*ends)[2] / 1000
    assert (abs(km[::25] - geodesic_km) <= np.where(geodesic_km < 400, 1e-6, 3e-4)).all()
    assert (km == km.T).all() and km[0, 1] == 0 and not km.diagonal().any()
