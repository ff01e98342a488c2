"""An aircraft's take-off mass, where its row may leave it out."""

from engine.study.tables import AircraftType

# On the large side of delivery drones.
MASS_PER_PAYLOAD = 4
LOWEST_ASSUMED_MASS_KG = 2


def takeoff_mass_kg(aircraft: AircraftType) -> float:
    return aircraft.mtow_kg or max(LOWEST_ASSUMED_MASS_KG, MASS_PER_PAYLOAD * aircraft.payload_kg)
