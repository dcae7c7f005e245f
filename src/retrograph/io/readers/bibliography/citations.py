"""The works that the papers of an export cite."""

import numpy as np
import pandas as pd

from retrograph.core.graph import Ints, Mask
from retrograph.io.attributes import Column
from retrograph.io.context import Reading, quoted
from retrograph.io.labels import MISSING
from retrograph.io.readers.bibliography import references as ref
from retrograph.io.readers.bibliography.matching import Cited, keys_of, read_lists, works
from retrograph.io.readers.bibliography.records import Links, Records


def citations(records: Records, labels: Column, rows: Ints, reading: Reading) -> Links:
    """`rows` are the first record of each label."""
    export = records.export
    cited = read_lists(*records.lists(export.references), export.written, reading)
    work = works(cited.keys, _keys(records, labels)[rows])
    nothing = keys_of([*MISSING, *export.no_work], export.written)[:, ref.WHOLE]
    work[np.isin(cited.keys[:, ref.WHOLE], nothing)] = -1
    if not (work >= 0).any():
        raise reading.error(
            f"this export of {export.name} holds no references (how often a paper is cited is only a count). "
            "Export it again with the cited references, or give --two-mode for its papers and their authors."
        )
    outside = np.flatnonzero(work == len(rows) + np.arange(len(work)))
    number = np.r_[np.arange(len(rows)), np.zeros(len(work), int), -1]
    number[len(rows) + outside] = len(rows) + np.arange(len(outside))
    other = number[work][cited.which]
    keep = (other >= 0) & (other != pd.factorize(labels)[0][cited.row])
    _tell_left_out(cited, other, keep, reading)
    years = cited.keys[outside, ref.YEAR] if export.written else None
    return Links(cited.row[keep], other[keep], cited.texts(outside), years)


def _keys(records: Records, labels: Column) -> Ints:
    """A record is written as a reference to it would be, and so taken apart in the same way."""
    export = records.export
    keys = named = keys_of(labels.tolist(), export.written)
    if export.written:
        fields = export.authors, export.title, export.volume, export.page, export.year
        written = [
            f"{authors.partition(' ')[0]}, {title}, V{volume or '?'}, P{page or '?'}, ({year[:4]})"
            for authors, title, volume, page, year in zip(*map(records.texts, fields), strict=True)
        ]
        keys, (which, sources) = keys_of(written, True), pd.factorize(records.texts(export.source))
        keys[:, ref.WORDS + 1] = keys_of([f"a, {source}" for source in sources], True)[which, ref.WORDS]
    keys[:, ref.WHOLE] = named[:, ref.WHOLE]
    keys[:, ref.DOI] = keys_of(records.texts(export.doi).tolist(), False)[:, ref.DOI]
    return keys


def _tell_left_out(cited: Cited, other: Ints, keep: Mask, reading: Reading) -> None:
    blank = other < 0
    example = quoted(cited.texts(cited.which[blank][:1]))
    reading.count(
        int(blank.sum()), "reference names", "references name", f"no work ({example}), and made no edge."
    )
    reading.count(
        int((~keep & ~blank).sum()),
        "reference names",
        "references name",
        "the citing paper, and made no edge.",
    )
