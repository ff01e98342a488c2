import pytest

from engine.geo.countries import countries_in


@pytest.mark.parametrize(
    ("box", "expected"),
    [
        pytest.param((24.76, 60.13, 25.16, 60.34), ["FIN"], id="Helsinki"),
        pytest.param((7.5, 47.5, 7.7, 47.62), ["CHE", "DEU", "FRA"], id="Basel"),
        pytest.param((131.0, -25.4, 131.1, -25.3), ["AUS"], id="no town in it"),
        pytest.param((179.2, -17.0, -179.8, -16.3), ["FJI"], id="across 180"),
        pytest.param((179.2, -17.0, 180.2, -16.3), ["FJI"], id="beyond 180"),
        pytest.param((-40, 30, -39, 31), [], id="mid-Atlantic"),
    ],
)
def test_the_countries_of_an_area(box, expected):
    assert [country.iso3 for country in countries_in(*box)] == expected
