"""Invented replies in Photon's layout."""

import json

URL = "https://photon.komoot.io/api"


def place(lat, lon, kind="house", **properties):
    given = {"type": kind, "osm_key": "building", "city": "Oulu", "country": "Suomi", "countrycode": "FI"}
    geometry = {"type": "Point", "coordinates": [lon, lat]}
    return {"type": "Feature", "geometry": geometry, "properties": given | properties}


def house(street, number, lat, lon, **properties):
    return place(lat, lon, street=street, housenumber=str(number), **properties)


def reply(*places):
    return json.dumps({"type": "FeatureCollection", "features": places}).encode()


def serve(mirror, known):
    """`known` gives the places for each text; others are not found."""
    mirror.serve(URL, lambda request: reply(*known.get(request.query["q"], ())))


def asked(mirror):
    return [request.query["q"] for request in mirror.requests]
