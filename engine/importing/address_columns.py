"""Which columns of a list hold its addresses, and the text that is searched for."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from engine.files.cells import Sheet, Value
from engine.importing.headings import key_of
from engine.importing.layout import Column, Layout

_OWNER = "(?:site|customer|client|delivery|shipping|shipto|facility|depot|visiting|physical|addr(?:ess)?)?"
# In the order in which they are sent.
_PARTS = {
    "street": (
        "(?:full|street|postal)?address(?:line)?[1-5]?|addr[1-5]?|street(?:name)?|road|adresse?|anschrift"
        "|stra(?:ss)?e|rue|direccion|calle|indirizzo|endereco|morada|straat|(?:katu|kaynti|lahi)?osoite"
        "|(?:gatu|besoks)?adress|ulica"
    ),
    "number": "(?:house|street|building)(?:number|no|nr)|hausn(?:umme)?r|huisnummer",
    "postcode": "post(?:al)?code|zip(?:code)?|plz|postleitzahl|cod(?:e|igo)postal|posti?n(?:umm?e)?ro?",
    "town": (
        "(?:post)?town|city|towncity|citytown|village|municipality|locality|suburb|ort|stadt|ville|commune"
        "|ciudad|localidad|municipio|citta|comune|cidade|plaats|kaupunki|kunta|postitoimipaikka|postort"
    ),
    "region": "state|province",
    "country": "country(?:code|name)?|land|pays|pais|maa",
}


@lru_cache(maxsize=1024)
def address_part(heading: str) -> str | None:
    key = key_of(heading[:100])
    return next((part for part, names in _PARTS.items() if re.fullmatch(f"{_OWNER}(?:{names})", key)), None)


def address_columns(layout: Layout) -> list[Column]:
    """By their headings. A region or a country alone is no address."""
    parts = {c: address_part(c.heading) for c in layout.columns if c.field in (None, "id", "name")}
    if not {"street", "postcode", "town"} & set(parts.values()):
        return []
    return [column for part in _PARTS for column in parts if parts[column] == part]


def address_text(sheet: Sheet, row: int, columns: Sequence[Column], suffix: str) -> str:
    """Empty for a row that gives no more than a region or a country."""
    given = [(column, " ".join(sheet.cell(row, column.index).text.split())) for column in columns]
    texts = [(column, text) for column, text in given if text.casefold() not in ("", "-", "n/a", "null")]
    if all(
        address_part(column.heading) in ("region", "country") or text == column.heading
        for column, text in texts
    ):
        return ""
    whole = "".join(
        (" " if address_part(column.heading) == "number" else ", ") + text for column, text in texts
    )
    return whole.lstrip(", ") + (f", {suffix}" if suffix else "")


def with_whole_addresses(sheet: Sheet) -> Sheet:
    """Under the single heading Address, a comma is part of the address and not a separator."""
    headings = sheet.cells(sheet.filled_rows()[0])
    if sheet.separator != "," or len(headings) > 1 or address_part(headings[0].text) != "street":
        return sheet
    texts = (", ".join(cell.text for cell in sheet.cells(row)) for row in range(len(sheet.rows)))
    rows: list[list[Value]] = [[text] for text in texts]
    return replace(sheet, rows=rows, separator=None)
