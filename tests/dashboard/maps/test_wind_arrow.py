import folium

from dashboard.maps.wind import add_likeliest_wind
from tests.studies import triangle


def arrows(*studies):
    add_likeliest_wind(layer := folium.FeatureGroup(), *studies)
    return [call.data for call in layer._children.values()]


def test_plans_show_the_likeliest_wind_only_if_they_share_it():
    west = {"id": "W", "probability": 0.7, "wind_mps": 5, "wind_from_deg": 270}
    windy = triangle(scenarios=[{"id": "calm", "probability": 0.3}, west])
    (arrow,) = arrows(windy, windy)
    assert (arrow["text"], arrow["towards"] % 360) == ("Likeliest wind 5 m/s from W (270°)", 90)
    assert arrows(windy, triangle()) == arrows(triangle()) == []
