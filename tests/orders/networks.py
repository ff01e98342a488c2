"""Small networks on a line, flown at 1 km a minute."""

import numpy as np

import engine
from engine.orders import runs
from engine.orders.arrivals import Orders
from engine.orders.dispatch import serve

QUAD = {"id": "quad", "count": 20, "payload_kg": 2, "speed_mps": 1 / 0.06}


def line(points=({"x_km": 10},), dcs=({},), fleet=({},), **changes):
    """Points P0, P1…, DCs D0, D1…. By default an order keeps an aircraft for 10 + 4 + 10 + 6 minutes."""
    point = {"y_km": 0, "delivery_kg": 1, "service_min": 4, "orders_per_day": 24}
    dc = {"x_km": 0, "y_km": 0, "turnaround_min": 6}
    return engine.Study.parse(
        {
            "coordinates": "planar",
            "facilities": [{"id": "F", "x_km": 0, "y_km": 0}],
            "dc_candidates": [{"id": f"D{number}"} | dc | own for number, own in enumerate(dcs)],
            "demand_points": [{"id": f"P{number}"} | point | own for number, own in enumerate(points)],
            "fleet": [QUAD | own for own in fleet],
        }
        | changes
    )


def stationed(*aircraft, **changes):
    """An aircraft for each 'D0' or 'D0 heavy'. Their timetable does not matter to orders."""
    places = [[*each.split(), "quad"][:2] for each in aircraft]
    routes = [{"rpa": rpa, "dc": dc, "trips": [["P0"]]} for dc, rpa in places]
    return engine.Plan.parse({"supply": {dc: "F" for dc, _ in places}, "routes": routes} | changes)


def served(study, plan, *orders):
    """Orders are (minute, number of the point)."""
    minutes, points = zip(*orders, strict=True)
    given = Orders(np.array(minutes, float), np.array(points))
    return serve(runs.network_of(study, plan, given), given)
