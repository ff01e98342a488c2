"""JSON, with messages that say where it is broken."""

import json
from typing import Any

from engine.errors import InputError
from engine.limits import MAX_JSON_LISTS, MAX_JSON_OBJECTS, MAX_NESTING


def decode_json(content: bytes, file_name: str) -> Any:
    """JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    too_deep = InputError(f"{file_name}: is nested more than {MAX_NESTING} levels deep")
    for mark, most, what in ((b"{", MAX_JSON_OBJECTS, "objects"), (b"[", MAX_JSON_LISTS, "lists")):
        if content.count(mark) > most:
            raise InputError(f"{file_name}: has more than the limit of {most:,} JSON {what}")
    try:
        data = json.loads(content, object_pairs_hook=_without_repeated_keys)
        # JSON can spell half a character, which could never be saved again.
        if not content.isascii() or b"\\u" in content or b"\0" in content:
            json.dumps(data, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{file_name}: is not valid JSON at {where} ({error.msg})") from None
    except UnicodeDecodeError:
        raise InputError(f"{file_name}: is not JSON text in UTF-8; save it as UTF-8") from None
    except UnicodeEncodeError:
        raise InputError(f"{file_name}: holds text that is not valid Unicode") from None
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"{file_name}: {error}") from None
    level = [data] if isinstance(data, dict | list) else []
    for _ in range(MAX_NESTING):
        groups = (node.values() if isinstance(node, dict) else node for node in level)
        level = [item for group in groups for item in group if isinstance(item, (dict, list))]
    if level:
        raise too_deep
    return data


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for key, value in pairs:
        if key in merged and merged[key] != value:
            raise ValueError(f"the key {key!r} appears twice in one object, with different values")
        merged[key] = value
    return merged
