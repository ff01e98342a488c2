"""Where a zone file leaves doubt, the reading must be the cautious one, and be told."""

import json

import pytest

from engine import InputError
from engine.geo.reading.zones import read_zones
from tests.importing.files import KML, zipped

OUTLINE = {"type": "Polygon", "coordinates": [[[24, 60], [25, 60], [25, 61], [24, 60]]]}
NIGHTS = {"permanent": "NO", "schedule": [{"day": ["ANY"], "startTime": "22:00Z", "endTime": "06:00Z"}]}


def read(encoding="utf-8", **properties):
    feature = {"type": "Feature", "geometry": OUTLINE, "properties": properties}
    found = read_zones(json.dumps(feature, ensure_ascii=False).encode(encoding), "zones.json")
    return found.zones[0], " ".join(found.warnings)


@pytest.mark.parametrize(
    "validity",
    [
        {"applicability": [NIGHTS]},
        {"limitedApplicability": [{"endDateTime": "2020-01-01T00:00:00Z"}]},
        {"valid_from": "2026-06-01"},
    ],
)
def test_a_temporary_zone_always_restricts_and_never_lowers_risk(validity):
    zone, warning = read(restriction="PROHIBITED", **validity)
    assert zone.is_closed
    assert "taken to apply always" in warning
    zone, warning = read(kind="controlled ground", **validity)
    assert zone.kind == "information"
    assert "given no credit" in warning


@pytest.mark.parametrize(
    "validity",
    [
        {"applicability": [{"permanent": "YES", "startDateTime": "2020-12-31T00:00:00Z"}]},
        {"limitedApplicability": [{"startDateTime": "", "schedule": [{"day": "ANY", "endTime": None}]}]},
    ],
)
def test_a_permanent_zone_needs_no_warning(validity):
    zone, warning = read(kind="controlled ground", **validity)
    assert (zone.kind, warning) == ("controlled_ground", "")


def test_a_time_span_in_kml_is_a_limit_too():
    spanned = KML.replace("<Polygon>", "<TimeSpan><end>2026-06-01</end></TimeSpan><Polygon>")
    assert "Park: valid only on some dates" in " ".join(read_zones(spanned.encode(), "zones.kml").warnings)


@pytest.mark.parametrize(
    ("ceiling", "doubted"), [("1.500 ft", True), ("1,500 ft", True), ("1 500 ft", False)]
)
def test_thousands_never_make_a_ceiling_low(ceiling, doubted):
    zone, warning = read(restriction="PROHIBITED", ceiling=ceiling)
    assert (zone.upper_m, "thousands" in warning) == (457.2, doubted)


def test_an_unknown_restriction_is_not_opened_by_a_category():
    assert read(restriction="RESTRICTED", category="information")[0].is_closed


def test_a_code_page_is_read_and_a_zip_is_named():
    assert read("cp1252", name="Töölö\0")[0].name == "Töölö"
    with pytest.raises(InputError, match="zip archive"):
        read_zones(zipped({"zones.doc": "x", "more.doc": "y"}), "zones.zip")
