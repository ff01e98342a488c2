"""XML as a tree of plain names. Entities are refused and links are never followed."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from engine.errors import InputError
from engine.files.encodings import decode_text
from engine.limits import MAX_NESTING, MAX_XML_ELEMENTS


def parse_xml(documents: Sequence[bytes], file_name: str, kind: str) -> Element:
    """One element that holds each document's root.

    Prefixes are dropped unread, since exports often use some that they never declare.
    """
    texts = [_decoded(document, file_name) for document in documents]
    if sum(map(_most_elements, texts)) > MAX_XML_ELEMENTS:
        raise InputError(f"{file_name}: has more than the limit of {MAX_XML_ELEMENTS:,} XML elements")
    holder = Element("file")
    for text in texts:
        try:
            holder.append(_root(text, file_name, kind))
        except (expat.ExpatError, UnicodeError) as error:
            raise InputError(f"{file_name}: is not valid {kind} ({error})") from None
    return holder


def _decoded(content: bytes, file_name: str) -> str:
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", content)
    # Editors change a file's encoding and leave its claim to be Unicode in place.
    encoding = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None
    return re.sub(r"\A\s*<\?xml[^>]*>", "", decode_text(content, file_name, encoding)[0])


def _most_elements(text: str) -> int:
    """Markup within descriptions counts too."""
    return text.count("<") - text.count("</")


def _root(text: str, file_name: str, kind: str) -> Element:
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_NESTING:
            raise InputError(f"{file_name}: is nested more than {MAX_NESTING} levels deep")
        plain = attributes and {name.rpartition(":")[2]: value for name, value in attributes.items()}
        builder.start(tag.rpartition(":")[2], plain)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse(*_: object) -> None:
        raise InputError(f"{file_name}: declares XML entities or defaults, which {kind} does not use")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    parser.Parse(text, True)
    return builder.close()
