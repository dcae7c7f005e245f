"""The loops over the bytes of reference lists, of which an export may hold millions.

A reference is taken apart at its commas, and each part that can identify a work is kept as a hash, or 0.
These are the layouts of Web of Science, of Scopus until 2022, and of Scopus since:

    Arvo A, 2010, J MOSS, V4, P17, DOI 10.5555/demo.001
    Arvo, A., Belk, B., A study of moss (2010) Journal of Moss, 4 (2), pp. 17-25
    Arvo A., Belk B., A study of moss, Journal of Moss, 4, 2, pp. 17-25, (2010)
"""

import unicodedata

import numpy as np

from retrograph.core.graph import Ints
from retrograph.core.jit import lean_kernel
from retrograph.io.tabular.scan import copy, helper

WHOLE, DOI, AUTHOR, YEAR, VOLUME, PAGE, WORDS = range(7)
"""The columns of the keys. WHOLE leaves out the DOI, YEAR is a number, and WORDS are the longest parts."""
N_KEYS = WORDS + 3
SPACE, COMMA, DOT, SEMICOLON, SLASH, OPEN, CLOSE, SQUARE, END, HYPHEN, ZERO, ONE, NINE = b" ,.;/()[]-019"
_UPPER_A, _UPPER_Z, _LOWER_A, _LOWER_Z, _LOWER_D, _LOWER_P, _LOWER_V = b"AZazdpv"
_LOWER = 32
_PRIME, _MASK = 1099511628211, (1 << 62) - 1
"""FNV-1a, cut so that Python's integers and Numba's agree."""
_FIRST_YEAR, _LAST_YEAR = 1400, 2100
_LONGEST_NAME, _LONGEST_NUMBER = 40, 12


def _base_letter(code: int) -> int:
    plain = unicodedata.normalize("NFKD", chr(code).casefold())[0]
    return ord(plain.translate(str.maketrans("øłđı", "oldi"))) if plain.isalnum() else 0


LETTERS = np.array([_base_letter(code) for code in range(0x800)], np.int64)
"""By character of one or two bytes: the letter without its case and accent, or 0 for punctuation."""
BETWEEN_IDS = np.isin(np.arange(256), list(b"\0|;, \t\n[]{}'\""))
"""Lists of ids may be written as the export has them, or as Python prints them."""
BETWEEN_WRITTEN = np.isin(np.arange(256), list(b"\0;\n"))


@helper
def _byte(text: Ints, i: int) -> int:
    """The mask makes it signed: Numba would mix signed and unsigned numbers into floats."""
    return int(text[i] & 0xFF)


@helper
def _is_digit(byte: int) -> bool:
    return ZERO <= byte <= NINE


@helper
def _goes_on(text: Ints, begin: int, i: int) -> bool:
    """Whether the semicolon at i stands within a DOI, between authors, or within a title."""
    if _is_digit(text[i + 1]):
        return True
    j = i - 1
    while j >= begin and text[j] != SEMICOLON:
        if _is_digit(text[j]):
            return False
        j -= 1
    if 2 < i - j < _LONGEST_NAME and text[i - 1] == DOT and _UPPER_A <= text[i - 2] <= _UPPER_Z:
        return True
    return text[i + 1] == SPACE and _LOWER_A <= text[i + 2] <= _LOWER_Z


@lean_kernel
def split(text: Ints, cells: Ints, between: Ints, written: bool, items: Ints) -> int:
    """Find the items of the cells that begin at `cells`, and return how many there are.

    Each gets a row of `items`: its cell, where it begins and ends, and the hash of its bytes.
    """
    n = 0
    for row in range(len(cells)):
        i = cells[row]
        while text[i]:
            begin, digest = i, 0
            if between[text[i]] or text[i] == SPACE:
                i += 1
                continue
            while not between[text[i]] or (written and text[i] == SEMICOLON and _goes_on(text, begin, i)):
                digest = (digest * _PRIME + _byte(text, i)) & _MASK
                i += 1
            end = i
            while text[end - 1] == SPACE:
                end -= 1
            items[n, 0], items[n, 1], items[n, 2], items[n, 3] = row, begin, end, digest
            n += 1
    return n


@lean_kernel
def gather(text: Ints, begins: Ints, ends: Ints, out: Ints) -> None:
    """Copy some spans, each followed by NUL."""
    size = 0
    for n in range(len(begins)):
        copy(text[begins[n] : ends[n]], out[size:])
        size += ends[n] - begins[n] + 1
        out[size - 1] = 0


@helper
def _folded(text: Ints, i: int, end: int, letters: Ints) -> int:
    """The hash of the letters and digits alone."""
    digest = 0
    while i < end:
        code = _byte(text, i)
        i += 1
        if code < 0xC0:
            code = letters[code]
        elif code < 0xE0:
            code = letters[(code & 31) << 6 | _byte(text, i) & 63]
            i += 1
        else:  # after 0xE2 come dashes and quotes
            code = 0 if code == 0xE2 else code << 16 | _byte(text, i) << 8 | _byte(text, i + 1)
            i += 2
        if code:
            digest = ((digest ^ code) * _PRIME) & _MASK
    return digest


@helper
def _doi(text: Ints, begin: int, end: int) -> int:
    """The hash of the first DOI, in which letter case does not count."""
    for slash in range(begin + 7, end):
        if text[slash] == SLASH and _is_digit(text[slash - 1]):
            i = slash - 1
            while i > begin and _is_digit(text[i]):
                i -= 1
            if i >= begin + 2 and slash - i > 4 and text[i] == DOT and text[i - 2] == ONE:
                stop, digest = slash, 0
                while stop < end and text[stop] != SPACE:
                    stop += 1
                while text[stop - 1] == COMMA or text[stop - 1] == DOT or text[stop - 1] == END:
                    stop -= 1
                for j in range(i, stop):
                    digest = ((digest ^ (_byte(text, j) | _LOWER)) * _PRIME) & _MASK
                return digest
    return 0


@helper
def _year(text: Ints, i: int, end: int) -> int:
    year = 0
    for j in range(i, min(i + 4, end)):
        year = 10 * year + _byte(text, j) - ZERO if _is_digit(text[j]) else -_LAST_YEAR
    return year if _FIRST_YEAR <= year <= _LAST_YEAR else 0


@helper
def _is_one_word(text: Ints, i: int, end: int) -> bool:
    while i < end and _LOWER_A <= text[i] | _LOWER <= _LOWER_Z:
        i += 1
    return i >= end - 1


@helper
def _number(text: Ints, i: int, end: int, letters: Ints) -> int:
    """The hash of a volume or a first page, such as 17 or E55; 0 if it has no digit."""
    stop, digits = i, False
    while stop < end and text[stop] < 0x80 and letters[text[stop]]:
        digits |= _is_digit(text[stop])
        stop += 1
    return _folded(text, i, stop, letters) if digits else 0


@lean_kernel
def describe_ids(text: Ints, begins: Ints, ends: Ints, letters: Ints, keys: Ints) -> None:
    """An id may be a DOI, or the end of an address."""
    for n in range(len(begins)):
        i = ends[n]
        while i > begins[n] and text[i - 1] != SLASH:
            i -= 1
        keys[n, DOI] = _doi(text, begins[n], ends[n])
        keys[n, WHOLE] = keys[n, DOI] or _folded(text, i, ends[n], letters)


@lean_kernel
def describe_written(text: Ints, begins: Ints, ends: Ints, letters: Ints, keys: Ints) -> None:
    """WHOLE stays 0 for what names no work, such as `undefined, (2010)` or `[No title captured]`."""
    for n in range(len(begins)):
        i, end, part, whole, words, after_words = begins[n], ends[n], 0, 0, 0, False
        first = second = third = 3
        keys[n, DOI] = _doi(text, i, end)
        while i < end:
            stop = i + 1
            while stop < end and not (
                text[stop] == SPACE and (text[stop - 1] == COMMA or text[stop + 1] == OPEN)
            ):
                stop += 1
            size, lead, volume, page = stop - i, text[i] | _LOWER, 0, 0
            if part > 1 and lead == _LOWER_P and size > 4 and text[i + 1] | _LOWER == _LOWER_P:
                page = _number(text, i + 4, stop, letters)
            elif part > 1 and lead == _LOWER_P and size < 2 * _LONGEST_NUMBER:
                page = _number(text, i + (3 if text[i + 1] == DOT else 1), stop, letters)
            elif part > 1 and lead == _LOWER_V and size < _LONGEST_NUMBER:
                volume = _number(text, i + 1, stop, letters)
            if text[i] == OPEN and size > 5 and text[i + 5] == CLOSE and _year(text, i + 1, end):
                keys[n, YEAR], stop, after_words = _year(text, i + 1, end), i + 6, False
            elif (
                part < 3
                and not keys[n, YEAR]
                and size <= 5
                and _year(text, i, stop)
                and not _is_digit(text[i + 4])
            ):
                keys[n, YEAR] = _year(text, i, end)
            elif page:
                keys[n, PAGE], after_words = page, False
            elif volume or (_is_digit(text[i]) and size < _LONGEST_NUMBER):
                if volume or (after_words and not keys[n, PAGE]):
                    keys[n, VOLUME] = volume or _number(text, i, stop, letters)
                after_words = False
            else:
                after_words = text[i] != OPEN or not _is_digit(text[i + 1])
                if size > 3 and text[i] != SQUARE:
                    words += 1 if _is_one_word(text, i, stop) else 2
            digest = _folded(text, i, stop, letters)
            if part == 0 or not (keys[n, DOI] and size > 10 and lead == _LOWER_D and _doi(text, i, stop)):
                whole = ((whole ^ digest) * _PRIME) & _MASK
            if part == 0:
                j = i
                while j < stop and text[j] != SPACE:
                    j += 1
                keys[n, AUTHOR] = _folded(text, i, j, letters)
            if not after_words or (part == 0 and 2 * size < _LONGEST_NAME):  # a title may stand first
                size = 0
            if size > first:
                keys[n, WORDS + 2], keys[n, WORDS + 1], keys[n, WORDS] = (
                    keys[n, WORDS + 1],
                    keys[n, WORDS],
                    digest,
                )
                first, second, third = size, first, second
            elif size > second:
                keys[n, WORDS + 2], keys[n, WORDS + 1], second, third = (
                    keys[n, WORDS + 1],
                    digest,
                    size,
                    second,
                )
            elif size > third:
                keys[n, WORDS + 2], third = digest, size
            i, part = stop + 1, part + 1
        keys[n, WHOLE] = whole if words > 1 or keys[n, DOI] else 0
