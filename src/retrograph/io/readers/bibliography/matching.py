"""Which record each reference means, and which references mean the same work."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from retrograph.core.graph import Ints, Mask
from retrograph.io.attributes import Column
from retrograph.io.context import Reading
from retrograph.io.files import limits
from retrograph.io.readers.bibliography import references as ref
from retrograph.io.tabular import scan
from retrograph.io.tabular.cells import Cells, from_column

_BATCH, _BATCH_BYTES = 1 << 14, 1 << 22
"""The work between two returns to Python, which is when Ctrl-C is heard."""


class Cited(NamedTuple):
    row: Ints
    """By reference: the record that lists it."""
    which: Ints
    """By reference: which of the distinct ones it is. The other fields describe those."""
    keys: Ints
    spans: Ints
    text: Ints

    def texts(self, which: Ints) -> Column:
        return texts_at(self.text, *self.spans[which].T.copy())


def read_lists(cells: Cells, column: int, written: bool, reading: Reading) -> Cited:
    begins, ends = cells.spans(column)
    sizes, between = np.cumsum(ends - begins + 1), ref.BETWEEN_WRITTEN if written else ref.BETWEEN_IDS
    found, count = [], 0
    for rows in np.split(np.arange(len(cells)), firsts(sizes // _BATCH_BYTES)[1:]):
        items = np.empty((int((ends[rows] - begins[rows] + 1).sum()) // 2 + 1, 4), np.int64)
        n = scan.run(ref.split, int(sizes[-1]), cells.text, begins[rows], between, written, items)
        items[:n, 0] += rows[0]
        found.append(items[:n].copy())
        limits.check_edges(reading.name, count := count + n)
    items = np.concatenate(found)
    which = pd.factorize(items[:, 3], size_hint=len(items))[0]
    spans = items[firsts(which), 1:3].astype(np.int32)
    keys = _described(cells.text, spans[:, 0].copy(), spans[:, 1].copy(), written)
    return Cited(items[:, 0], which, keys, spans, cells.text)


def firsts(codes: Ints) -> Ints:
    """Where each code first stands, if they are numbered in order of appearance."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def texts_at(text: Ints, begins: Ints, ends: Ints) -> Column:
    out = np.empty(int((ends - begins + 1).sum()), np.uint8)
    scan.run(ref.gather, len(out), text, begins, ends, out)
    return np.fromiter(str(out.data, "utf-8").split("\0"), object, len(begins))


def keys_of(texts: Sequence[str], written: bool) -> Ints:
    cells = from_column(texts)
    return _described(cells.text, *cells.spans(0), written)


def _described(text: Ints, begins: Ints, ends: Ints, written: bool) -> Ints:
    keys = np.zeros((len(begins), ref.N_KEYS if written else ref.AUTHOR), np.int64)
    loop, size = ref.describe_written if written else ref.describe_ids, int((ends - begins).sum())
    for at in range(0, len(begins), _BATCH):
        rows = slice(at, at + _BATCH)
        scan.run(loop, size, text, begins[rows], ends[rows], ref.LETTERS, keys[rows])
    return keys


def works(cited: Ints, records: Ints) -> Ints:
    """By reference: its record; or else, counting on from the records, the first reference to its work.

    -1 if it names no work. A key that several records have matches none of them.
    """
    own, doi = cited[:, ref.WHOLE], cited[:, ref.DOI]
    if written := cited.shape[1] == ref.N_KEYS:
        place, on_first_page = _place(cited), cited[:, ref.PAGE] == keys_of(["a, b, P1"], True)[0, ref.PAGE]
        own = np.where((place == 0) | on_first_page, own, place)
        doi = _with_lent(doi, own)
    found = _look_up(doi, records[:, ref.DOI])
    _fill(found, _look_up(np.where(found < 0, cited[:, ref.WHOLE], 0), records[:, ref.WHOLE]))
    if written:
        _fill(found, _by_place(np.where(found < 0, place, 0), on_first_page, cited, records))
        _match_by_title(found, cited, records)
    rest = np.flatnonzero((found < 0) & (cited[:, ref.WHOLE] != 0))
    codes = pd.factorize(np.where(doi == 0, own, doi)[rest])[0]
    found[rest] = len(records) + rest[firsts(codes)[codes]]
    return found


def _fill(found: Ints, more: Ints) -> None:
    found[more >= 0] = more[more >= 0]


def _with_lent(doi: Ints, key: Ints) -> Ints:
    """A reference without a DOI has that of the others with its key, if those agree."""
    lenders = np.flatnonzero(doi)
    if len(lenders) in (0, len(doi)):
        return doi
    pairs = pd.DataFrame({"key": key[lenders], "doi": doi[lenders]}).drop_duplicates()
    lender = _look_up(np.where(doi == 0, key, 0), pairs["key"].to_numpy())
    return np.where(lender < 0, doi, np.append(pairs["doi"], 0)[lender])


def _joint(*parts: Ints) -> Ints:
    """One key of several, or 0 if any is."""
    key = np.zeros(len(parts[0]), np.int64)
    for part in parts:
        key = (key ^ key >> 31 ^ part) * 0x2545F4914F6CDD1D
    return np.where(np.all(parts, axis=0), key, 0)


def _place(keys: Ints) -> Ints:
    """First author, year, volume and page."""
    return _joint(*keys[:, ref.AUTHOR : ref.WORDS].T)


def _by_place(place: Ints, on_first_page: Mask, cited: Ints, records: Ints) -> Ints:
    """In many journals every paper starts on page 1, so there the title or the journal must agree too."""
    record = _look_up(place, _place(records))
    weak = np.flatnonzero(on_first_page & (record >= 0))
    a, b = cited[weak, ref.WORDS :, None], records[record[weak], None, ref.WORDS :]
    record[weak[(b[:, 0, 1] != 0) & ~((a == b) & (a != 0)).any(axis=(1, 2))]] = -1
    return record


def _match_by_title(found: Ints, cited: Ints, records: Ints) -> None:
    """Two of first author, year, volume and page must agree too, and no DOI, volume or page may differ.

    Records with one title are told apart by author and year.
    """
    for column in range(ref.WORDS, ref.N_KEYS):
        rest = np.flatnonzero(found < 0)
        rest = rest[_may_be_among(cited[rest, column], records[:, ref.WORDS])]
        for parts in ([], [ref.AUTHOR, ref.YEAR]):
            keys = cited[rest]
            record = _look_up(
                _joint(*keys[:, [column, *parts]].T), _joint(*records[:, [ref.WORDS, *parts]].T)
            )
            known = (keys != 0) & (records[record] != 0)
            same = known & (keys == records[record])
            differ = (known & ~same)[:, [ref.DOI, ref.VOLUME, ref.PAGE]].any(axis=1)
            hit = (record >= 0) & (same[:, ref.AUTHOR : ref.WORDS].sum(axis=1) > 1) & ~differ
            found[rest[hit]], rest = record[hit], rest[~hit]


def _may_be_among(keys: Ints, among: Ints) -> Mask:
    """A quick sieve, by the low bits."""
    present = np.zeros(1 << (16 * len(among)).bit_length(), bool)
    present[among & len(present) - 1] = True
    return present[keys & len(present) - 1] & (keys != 0)


def _look_up(keys: Ints, among: Ints) -> Ints:
    found, asked = np.full(len(keys), -1), np.flatnonzero(_may_be_among(keys, among))
    if len(asked):
        single = np.flatnonzero(~pd.Index(among).duplicated(keep=False))
        found[asked] = np.append(single, -1)[pd.Index(among[single]).get_indexer(keys[asked])]
    return found
