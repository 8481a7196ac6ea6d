"""Text files in whichever encoding they were saved."""

import codecs
import re
from pathlib import Path

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.reading import Reading

_MARKS = (  # UTF-32 comes first, because its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_LATIN_PAGES = ["cp1250", "cp1254", "cp1258", "mac_roman", "cp850"]
_OTHER_SCRIPTS = ["cp1251", "cp1256", "cp1253", "cp1255", "gb18030", "cp932", "cp949"]
_RUNS_SAMPLED = 200_000
_WHOLE_LETTER = re.compile("[^\x00-\x7f\udc80-\udcff]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Beside other bytes of their own script, some bytes of a code page form UTF-8 by chance.
_STRAY_RUN = re.compile("[\udc80-\udcff][^\x00-\x7f]|[^\x00-\x7f][\udc80-\udcff]")
_RARE_IN_THAI = "[ฃฅฆฌฎฏฐฑฒฬฮฤฦฯ\u0e3a฿ๅ\u0e4d-\u0e4f๚๛]"
_THAI_CONSONANT = "[\u0e01-\u0e2e]"
_THAI_MARK = "[\u0e31\u0e34-\u0e3a\u0e47-\u0e4e]"


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(
            f"{path.name} cannot be read ({error.strerror}). Close it in other programs, and check its permissions."
        ) from error
    if len(content) > most_bytes:
        raise InputError(
            f"{path.name} is over the limit of {most_bytes // 10**6} MB. Sum or split what it holds."
        )
    return content


def decode(content: bytes, name: str, reading: Reading, encoding: str | None = None) -> str:
    """The text, with plain line ends. An encoding that had to be guessed is reported in a finding."""
    chosen = encoding or _evident_encoding(content)
    if encoding is None and chosen in (None, "utf-8") and (text := _with_stray_bytes(content, name, reading)):
        content, chosen = text.encode(), "utf-8"
    if chosen is None:
        chosen = guess_code_page(content)
        example = re.search(r"\w{0,40}[^\x00-\x7f]\S{0,20}", content.decode(chosen, errors="replace"))
        reading.note(
            "input encoding",
            f"{name} is not Unicode and was read as {chosen}, giving {example[0] if example else ''!r}. "
            "If that is wrong, save it as UTF-8 or, for a table, set `encoding` beside its `path`.",
        )
    try:
        text = content.decode(chosen)
    except LookupError:
        raise InputError(f"{chosen!r} is not an encoding. Give one such as utf-8, cp1252 or cp874.") from None
    except UnicodeError as error:
        raise InputError(f"{name} is not valid {chosen} text ({error}). Save it again as UTF-8.") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{name} is not a text file: line {line} has a NUL character. Save it as text in UTF-8."
        )
    return text.replace("\r\n", "\n").replace("\r", "\n")


def codec_named(name: str) -> str | None:
    """Python's name for an encoding, also as a .cpg file spells it: `1252`, `ANSI 1251`, `88591`."""
    digits = "".join(filter(str.isdigit, name))
    for spelling in (name, f"iso8859-{digits[4:]}" if digits.startswith("8859") else f"cp{digits}"):
        try:
            b"a".decode(
                spelling, errors="replace"
            )  # unlike a look-up, this refuses codecs that are not for text
        except (LookupError, ValueError):
            continue
        return codecs.lookup(spelling).name
    return None


def without_code_fence(text: str) -> str:
    """Text copied from a README keeps its ``` lines. They are emptied, so that line numbers hold."""
    if not text.lstrip().startswith("```"):
        return text
    return re.sub(r"^ *```\w* *$", "", text, flags=re.MULTILINE)


def _with_stray_bytes(content: bytes, name: str, reading: Reading) -> str | None:
    """UTF-8 into which a Windows editor has put a few letters of its own; None for anything else."""
    text = content.decode("utf-8", errors="surrogateescape")
    if not (first := _STRAY_BYTE.search(text)):
        return None
    if not _WHOLE_LETTER.search(text) or _STRAY_RUN.search(text):
        return None
    line = text.count("\n", 0, first.start()) + 1
    reading.note(
        "input encoding",
        f"{name} is UTF-8 but for some letters, the first on line {line}, which were read as cp1252. "
        "Check them, and save the file again as UTF-8.",
    )
    return _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", errors="replace"), text)


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:1000].rstrip(b"\0")
    if start.count(0) > len(start) / 8:  # UTF-16 with no mark: every other byte of ASCII text is 0
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def guess_code_page(content: bytes) -> str:
    """The likeliest Windows code page. Tables hold too little prose for statistics alone to tell."""
    runs = re.findall(rb"[\x80-\xff]+", content)[:_RUNS_SAMPLED]
    in_words = sum(len(run) for run in runs if len(run) > 2)
    is_latin = in_words <= sum(map(len, runs)) / 2  # accents stand alone among plain letters
    if is_latin and _decodes(content, "cp1252"):
        return "cp1252"
    if not is_latin and (page := _evident_script(content, runs)):
        return page

    from charset_normalizer import from_bytes

    best = from_bytes(content, cp_isolation=_OTHER_LATIN_PAGES if is_latin else _OTHER_SCRIPTS).best()
    return best.encoding if best else "latin-1"


def _decodes(content: bytes, encoding: str) -> bool:
    return "\ufffd" not in content.decode(encoding, errors="replace")


def _evident_script(content: bytes, runs: list[bytes]) -> str | None:
    if _is_russian(runs):
        return "cp1251"
    two_byte = _everyday_two_byte_page(runs)
    if _decodes(content, "cp874") and _is_thai(thai := b" ".join(runs).decode("cp874")):
        return two_byte if two_byte and _has_unlikely_thai(thai) else "cp874"
    return two_byte


def _is_russian(runs: list[bytes]) -> bool:
    """In cp1251, words that have a capital first or none, and as many vowels as Slavic words do."""
    letters = b"".join(runs)
    vowels = re.findall(rb"[\xc0\xc5\xc8\xce\xd3\xe0\xe5\xe8\xee\xf3\xfb\xfd-\xff]", letters)
    in_words = all(re.fullmatch(rb"[\xc0-\xdf]?[\xe0-\xff\xb8]*", run) for run in runs)
    return in_words and min(letters) < 0xE0 and len(vowels) >= len(letters) / 4


def _everyday_two_byte_page(runs: list[bytes]) -> str | None:
    """Korean or Chinese, if every pair of bytes is one of that script's common characters."""
    for encoding, common in (
        ("cp949", rb"([\xb0-\xc8][\xa1-\xfe])+"),
        ("gb18030", rb"([\xb0-\xd7][\xa1-\xfe])+"),
    ):
        if all(re.fullmatch(common, run) for run in runs):
            return encoding
    return None


def _has_unlikely_thai(text: str) -> bool:
    return len(re.findall(_RARE_IN_THAI, text)) > len(text) / 8


def _is_thai(text: str) -> bool:
    """Thai is mostly consonants, and its vowel and tone marks always sit on one."""
    stray_mark = re.search(f"(?<!{_THAI_CONSONANT})(?<!{_THAI_MARK}){_THAI_MARK}", text)
    return not stray_mark and len(re.findall(_THAI_CONSONANT, text)) >= 0.4 * len(text.replace(" ", ""))
