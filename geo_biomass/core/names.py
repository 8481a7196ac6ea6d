"""Matching the names that people type, and listing them in messages."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

ALL = "all"
"""The scope of a total. No region, batch or parcel may take this name."""

_LATIN_ACCENTS = re.compile("[\u0300-\u036f]")  # Thai and Indic vowel marks tell words apart, so they stay
_KEYWORD_PUNCTUATION = str.maketrans("", "", "-_()")


def fold(name: object) -> str:
    """A key under which names that differ only by case, spaces or accents are equal."""
    return _folded(str(name))


@lru_cache(maxsize=2**16)  # a table repeats its column names in every row
def _folded(text: str) -> str:
    bare = _LATIN_ACCENTS.sub("", unicodedata.normalize("NFKD", text))
    return re.sub(r"[\s\u200b\ufeff]+", "", bare).casefold()


def fold_keyword(name: object) -> str:
    """Like `fold`, for our own vocabulary, where `Full tillage` and `full-tillage` mean `full_tillage`."""
    return fold(name).translate(_KEYWORD_PUNCTUATION)


def nearest(name: object, candidates: Iterable[str], count: int = 3, cutoff: float = 0.6) -> list[str]:
    by_key = {fold_keyword(candidate): candidate for candidate in candidates}
    return [by_key[key] for key in difflib.get_close_matches(fold_keyword(name), by_key, count, cutoff)]


def listing(items: Iterable[object], conjunction: str = "and", most: int = 12) -> str:
    """`a, b and c`, cut short after `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} {conjunction} {len(words) - most} more"
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def suggestion(name: object, candidates: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest one, then the valid ones."""
    valid = list(candidates)
    close = nearest(name, valid)
    guess = f"Did you mean {listing(map(repr, close), 'or')}? " if close else ""
    return f"{guess}Valid names: {listing(valid, most=40) or 'none'}."
