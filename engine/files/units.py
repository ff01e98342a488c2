"""Units that may stand in a heading or beside a number, and their worth in the study's own."""

import re
from functools import lru_cache
from typing import Literal

from engine.errors import InputError
from engine.files.numbers import plain_digits

Quantity = Literal[
    "mass", "speed", "duration", "clock", "energy", "power", "size", "distance", "share", "money",
    "money_per_kg", "energy_per_km", "energy_per_km_kg", "degrees", "number", "reserve",
    "energy_per_m", "rain", "temperature", "bearing", "money_per_day", "money_per_year", "years", "rate",
]  # fmt: skip

_POUND_KG = 0.45359237
_MILE_KM = 1.609344
# The first unit of each quantity is the study's.
FACTORS: dict[Quantity, dict[str, float]] = {
    "mass": {"kg": 1, "g": 1e-3, "lb": _POUND_KG, "oz": _POUND_KG / 16, "t": 1000},
    "speed": {"m/s": 1, "km/h": 1 / 3.6, "mph": _MILE_KM / 3.6, "kt": 1.852 / 3.6},
    "duration": {"min": 1, "s": 1 / 60, "h": 60},
    "clock": {"min": 1, "s": 1 / 60, "h": 60, "day": 1440, "hhmm": 1},
    "energy": {"Wh": 1, "kWh": 1000, "kJ": 1 / 3.6},
    # A percentage is of the row's battery.
    "reserve": {"Wh": 1, "kWh": 1000, "kJ": 1 / 3.6, "%": 0.01},
    "power": {"W": 1, "kW": 1000},
    "size": {"m": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254},
    "distance": {"km": 1, "m": 0.001, "mi": _MILE_KM, "nmi": 1.852, "ft": 0.0003048},
    "share": {"fraction": 1, "%": 0.01},
    "money": {"currency": 1},
    "money_per_day": {"per day": 1},
    "money_per_year": {"per year": 1, "per month": 12},
    "rate": {"a day": 1, "a week": 1 / 7, "a month": 12 / 365, "a year": 1 / 365},
    "years": {"years": 1, "months": 1 / 12},
    "money_per_kg": {"per kg": 1, "per lb": 1 / _POUND_KG, "per t": 0.001},
    "energy_per_km": {"Wh/km": 1, "kWh/km": 1000, "Wh/mi": 1 / _MILE_KM},
    "energy_per_km_kg": {"Wh/km/kg": 1},
    "energy_per_m": {"Wh/m": 1, "Wh/ft": 1 / 0.3048},
    "rain": {"mm/h": 1, "in/h": 25.4},
    # Fahrenheit also has another zero; see `converted`.
    "temperature": {"°C": 1, "°F": 5 / 9},
    "bearing": {"degrees": 1},
    "degrees": {"degrees": 1},
    "number": {"number": 1},
}
_CURRENCY = (
    r"(?:us|ca?|a|nz)?[$€£¥₹]|eur(?:os?)?|usd|cad|gbp|aud|nzd|chf|sek|nok|dkk|pln|jpy|cny|inr|kr|dollars?"
)
_OTHER_SPELLINGS = {
    "kg": "kgs kilo kilos kilogram kilograms kilogramme kilogrammes",
    "g": "gr gram grams gramme grammes",
    "lb": "lbs pound pounds",
    "oz": "ounce ounces",
    "t": "tonne tonnes",
    "m/s": "mps ms-1",
    "km/h": "kph kmph km/hr",
    "mph": "mi/h",
    "kt": "kts kn knot knots",
    "min": "mins minute minutes hh:mmormin",
    "s": "sec secs second seconds",
    "h": "hr hrs hour hours",
    "day": "days",
    "hhmm": "h:mm hh:mm:ss 24h clock local",
    "W": "watt watts",
    "m": "metre metres meter meters",
    "ft": "feet",
    "in": "inch inches",
    "km": "kilometre kilometres kilometer kilometers",
    "mi": "mile miles",
    "nmi": "nm",
    "%": "percent pct",
    "per day": "currency currency/day currency/d daily",
    "per year": "currency currency/year currency/yr currency/a yr annum yearly annual",
    "per month": "currency/month monthly",
    "a day": "day d daily orders/day",
    "a week": "week wk weekly orders/week",
    "a month": "month mo monthly orders/month",
    "a year": "year yr annum yearly annual orders/year",
    "years": "year yr yrs y",
    "months": "month",
    "per kg": "currency/kg",
    "per lb": "currency/lb",
    "per t": "currency/t",
    "degrees": "deg ° dd dms decimal decimaldegrees wgs84 epsg:4326 n e °n °e",
    "mm/h": "mm/hr",
    "in/h": "in/hr",
    "°C": "c degc celsius",
    "°F": "f degf fahrenheit",
    "number": "pcs units",
}
_NUMBER_AND_UNIT = re.compile(
    rf"(?:(?P<before>{_CURRENCY}) ?)?(?P<number>[-+]?[\d.,][\d.,'’ ]*(?:e[-+]?\d+)?)(?P<after>\D*)",
    re.IGNORECASE,
)


@lru_cache(maxsize=4096)
def _key(spelling: str) -> str:
    named = re.sub(rf"(?<![a-z])(?:{_CURRENCY})(?![a-z])", "currency", spelling.casefold())
    return re.sub(r"\bper\b|[^\w%°]|_", "", named.replace("_", " "))


_UNITS = {
    quantity: {
        _key(spelling): unit for unit in units for spelling in (unit, *_OTHER_SPELLINGS.get(unit, "").split())
    }
    for quantity, units in FACTORS.items()
}


def unit_named(spelling: str, quantity: Quantity) -> str | None:
    return _UNITS[quantity].get(_key(spelling))


def is_unit(spelling: str) -> bool:
    return any(_key(spelling) in units for units in _UNITS.values())


def own_unit(quantity: Quantity) -> str:
    return next(iter(FACTORS[quantity]))


def require_unit(spelling: str, quantity: Quantity) -> str:
    if unit := unit_named(spelling, quantity):
        return unit
    raise InputError(f"the unit {spelling[:40]!r} is not known here; use {', '.join(FACTORS[quantity])}")


def split_unit(text: str) -> tuple[str, str]:
    """'500 g' as ('500', 'g'). Text of another shape comes back whole, with no unit."""
    found = _NUMBER_AND_UNIT.fullmatch(plain_digits(text)) if len(text) < 60 else None
    unit = f"{found['before'] or ''}{found['after']}".strip() if found else ""
    return (found["number"].strip(), unit) if found and unit else (text, "")


def converted(number: float, unit: str, quantity: Quantity) -> float:
    factor = FACTORS[quantity][unit]
    if unit == "°F":
        number -= 32
    # Rounded, so that 1100 g is the very number that 1.1 kg is.
    return number if factor == 1 else float(f"{number * factor:.14g}")
