"""The colours of exported maps and charts."""

# From the colour-blind-safe sets of Okabe and Ito and of Paul Tol, without those too pale for a map.
ROUTE_COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00",
    "#56B4E9", "#332288", "#999933", "#882255", "#44AA99",
)  # fmt: skip
SITE_COLOURS = {
    "facility": "#882255",
    "dc": "#1B2A38",
    "demand_point": "#0B6FA4",
    "by_road": "#8C510A",
    "not_served": "#C92A2A",
    "unused": "#9AA5B1",
}
# Red, yellow and green, as EASA asks for in KML; the widest first.
FOOTPRINT_COLOURS = {
    "ground_risk_buffer": "#E03131",
    "contingency_volume": "#F2D024",
    "flight_geography": "#2F9E44",
}
# What stops a flight in the weather record.
CAUSE_COLOURS = {
    "rules": "#1B2A38",
    "wind": "#E69F00",
    "rain": "#56B4E9",
    "temperature": "#CC79A7",
    "battery": "#D55E00",
    "windows": "#882255",
    "missing": "#9AA5B1",
}


def route_colour(route_number: int) -> str:
    return ROUTE_COLOURS[(route_number - 1) % len(ROUTE_COLOURS)]


# The closed core of an airport.
CORE_COLOUR = "#7A1F5C"
