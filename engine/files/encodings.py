"""Bytes into text. A code page leaves no mark in a file, so it is guessed, and the guess is reported."""

import codecs
import re
from collections.abc import Iterable, Sequence

from engine.errors import InputError

# The longer marks come first: UTF-32 LE begins like UTF-16 LE.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp949": "Korean",
    "gbk": "Simplified Chinese",
    "cp932": "Japanese",
    "cp950": "Traditional Chinese",
}
# The letters beyond ASCII that occur together in one language or region.
_LATIN_ALPHABETS = {
    "cp1252": ("àâæçéèêëîïôœùûüÿäöåß", "áéíóúñüàâãçêôõ", "àèéìòùçíïóú", "åäöæøéüšž", "áðéíóúýþæö"),
    "cp1250": ("ąćęłńóśźż", "áäčďéěíĺľňóôřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıİöşüâî",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
_SCRIPT_WORDS = {
    "cp1251": "[А-ЯЁІЇЄ]?[а-яёіїєґў]+|[А-ЯЁ]+",
    "cp1253": "[Ά-Ω]?[ά-ώ]+|[Α-Ω]+",
    "cp1255": "[א-ת]+",
    "cp1256": "[ء-ي]+",
    "cp874": "[ก-๛]+",
}
# For each double-byte page: the stricter standard within it, and the lead bytes of its everyday characters.
_EVERYDAY_LEADS = {
    "cp949": ("euc_kr", range(0xB0, 0xC9)),
    "gbk": ("gb2312", range(0xB0, 0xD8)),
    "cp932": ("shift_jis", range(0x81, 0x99)),
    "cp950": ("big5", range(0xA4, 0xC7)),
}
# Chinese read as Korean gives syllables that end in rare consonants. These endings are the common ones.
_HANGUL_FINALS = (0, 1, 4, 8, 16, 17, 19, 21)
_PUNCTUATION = "°º´’‘“”„–—…€£§·²µ×«»№¬¦\u00a0"
_SAMPLE_BYTES = 200_000
_SAMPLED_NAMES = 100


def decode_text(content: bytes, file_name: str, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """The text, and a warning if its encoding was guessed. A byte-order mark overrules `encoding`."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    stated = marked or encoding or _unmarked_utf16(content)
    try:
        return content.decode(stated or "utf-8"), ()
    except LookupError:
        raise InputError(
            f"{file_name}: the encoding {encoding!r} is not known; try utf-8 or cp1252"
        ) from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    except ValueError:
        line = 1
    if stated:
        raise InputError(f"{file_name}, line {line}: is not valid {stated} text; save the file as UTF-8")
    readable = content.decode("utf-8", "replace")
    faults = readable.count("\ufffd")
    if len(readable) - len(readable.encode("ascii", "ignore")) - faults > faults:
        text = re.sub("[\udc80-\udcff]", _as_western, content.decode("utf-8", "surrogateescape"))
        return text, (f"{file_name}, line {line}: is not UTF-8 like the rest; check its accented letters",)
    page = _likeliest_code_page(content)
    text = content.decode(page, "replace")
    example = re.search(r"\w{0,20}[^\x00-\x7f][\w ]{0,20}", text)
    return text, (
        f"{file_name}: is not UTF-8 and was read as {CODE_PAGES[page]} ({page}), which gives "
        f"{example[0] if example else ''!r}. If that is wrong, choose the encoding (--encoding).",
    )


def code_page_spelling(names: Sequence[str], content: bytes) -> str | None:
    """The code page in which a file spells most of the names that it should hold. None for Unicode."""
    sample = content[:_SAMPLE_BYTES]
    wanted = [name for name in names if not name.isascii()][:_SAMPLED_NAMES]
    if not wanted or b"\0" in sample or "\ufffd" not in sample.decode("utf-8", "replace")[:-1]:
        return None
    texts = {page: sample.decode(page, "replace") for page in ("utf-8", *CODE_PAGES)}
    hits = {page: sum(name in text for name in wanted) for page, text in texts.items()}
    best = [page for page, count in hits.items() if count == max(hits.values())]
    return None if "utf-8" in best else _likeliest_code_page(content, best)


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _unmarked_utf16(content: bytes) -> str | None:
    start = content[:400]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes):
            return name
    return None


def _likeliest_code_page(content: bytes, pages: Iterable[str] = CODE_PAGES) -> str:
    """Statistical detectors need prose. A table has a few names, so judge how those are spelled."""
    start = max(0, re.search(rb"[\x80-\xff]|$", content).start() - 40)  # type: ignore[union-attr]
    sample = content[start : start + _SAMPLE_BYTES]
    scores = {page: _plausibility(sample.decode(page, "replace"), page) for page in pages}
    best = [page for page, score in scores.items() if score == max(scores.values())]
    if len(best) > 1 and all(page in _SCRIPT_WORDS for page in best):
        # These alphabets share their byte ranges, and only letter frequencies tell them apart.
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[\x80-\xff]+", sample))
        found = from_bytes(words, cp_isolation=best).best() if len(words) > 60 else None
        return found.encoding if found and found.encoding in best else best[0]
    return best[0]


def _plausibility(text: str, page: str) -> float:
    """The share of the words with letters beyond ASCII that could be words of the page's languages."""
    pieces = re.findall(rf"[^\x00-\x40\x5b-\x60\x7b-\x7f{_PUNCTUATION}]+", text)
    words = {word for word in pieces if not word.isascii()}
    if not words:
        return 1.0
    if page in _LATIN_ALPHABETS:
        fitting = max(sum(_is_latin(word, letters) for word in words) for letters in _LATIN_ALPHABETS[page])
        # Place names mix languages, so any word in Latin letters counts for something.
        mixed = sum(_is_latin(word, "".join(_LATIN_ALPHABETS[page])) for word in words)
        return (0.2 * fitting + 0.8 * mixed) / len(words)
    if page in _SCRIPT_WORDS:
        return 0.98 * sum(bool(re.fullmatch(_SCRIPT_WORDS[page], word)) for word in words) / len(words)
    standard, leads = _EVERYDAY_LEADS[page]

    def everyday(word: str) -> bool:
        if page == "cp949" and any((ord(letter) - ord("가")) % 28 not in _HANGUL_FINALS for letter in word):
            return False
        pairs = [letter.encode(standard, "replace") for letter in word if not letter.isascii()]
        # An accent and the Latin letter after it also make a pair, but a lone one.
        return (len(pairs) > 1 or len(word) == 1) and all(len(p) == 2 and p[0] in leads for p in pairs)

    return 0.99 * sum(map(everyday, words)) / len(words)


def _is_latin(word: str, letters: str) -> bool:
    accented = [letter for letter in word if not letter.isascii()]
    known = all(letter in letters or letter.lower() in letters for letter in accented)
    return known and (len(accented) < len(word) or len(word) == 1)
