"""Reading bibliographic exports, beside pandas on the same file."""

import csv
import json
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measure import Row, seconds
from retrograph.io.readers.graph import read_graph

_REFERENCES = 20
_ABSTRACT = "We measured the growth of moss, in rain and in shade, over many years. " * 15
Record = dict[str, Any]


def _papers(count: int) -> Iterator[tuple[int, list[int]]]:
    """Half of the references are to earlier records, and half to ten times as many other works."""
    rng = np.random.default_rng(0)
    for paper in range(count):
        own = rng.integers(0, paper, _REFERENCES // 2) if paper else []
        yield paper, sorted({*map(int, own), *map(int, rng.integers(count, 11 * count, _REFERENCES // 2))})


def _facts(paper: int) -> tuple[str, int, int, int]:
    return f"Arvo{paper % 5003}", 1980 + paper % 41, 1 + paper % 97, 2 + paper % 1009


def _openalex(paper: int, cited: list[int]) -> Record:
    return {
        "id": f"https://openalex.org/W{10**9 + paper}",
        "doi": f"https://doi.org/10.5555/demo.{paper}",
        "display_name": f"Study {paper} of moss",
        "publication_year": _facts(paper)[1],
        "referenced_works": [f"https://openalex.org/W{10**9 + other}" for other in cited],
    }


def _scopus(paper: int, cited: list[int]) -> Record:
    author, year, volume, page = _facts(paper)
    layout = "{1} A., Belk B., Study {0} of moss, Journal of Moss, {3}, 2, pp. {4}-2000, ({2})"
    return {
        "Authors": f"{author} A.; Belk B.",
        "Title": f"Study {paper} of moss",
        "Year": year,
        "Volume": volume,
        "Page start": page,
        "References": "; ".join(layout.format(other, *_facts(other)) for other in cited),
        "EID": f"2-s2.0-{10**9 + paper}",
    }


def _web_of_science(paper: int, cited: list[int]) -> Record:
    author, year, volume, page = _facts(paper)
    layout = "{1} A, {2}, J MOSS, V{3}, P{4}, DOI 10.5555/demo.{0}"
    return {
        "PT": "J",
        "AU": f"{author}, A; Belk, B",
        "TI": f"Study {paper} of moss",
        "CR": "; ".join(layout.format(other, *_facts(other)) for other in cited),
        "PY": year,
        "VL": volume,
        "BP": page,
        "DI": f"10.5555/demo.{paper}",
        "UT": f"WOS:{paper:015}",
    }


def _write_table(path: Path, records: list[Record]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.writer(file, delimiter="\t" if path.suffix == ".tsv" else ",")
        writer.writerow(records[0])
        writer.writerows(["|".join(x) if isinstance(x, list) else x for x in own.values()] for own in records)


def _write_lines(path: Path, records: list[Record]) -> None:
    path.write_text("".join(json.dumps(record) + "\n" for record in records))


def _write_tagged(path: Path, records: list[Record]) -> None:
    fields = (
        "".join(f"{tag} {cell}\n" for tag, cell in own.items()).replace("; ", "\n   ") for own in records
    )
    path.write_text("FN Clarivate Analytics Web of Science\nVR 1.0\n" + "ER\n\n".join([*fields, "EF"]))


_BY_COMMAS, _BY_TABS = partial(pd.read_csv, dtype=str), partial(pd.read_csv, dtype=str, sep="\t")
_CASES: tuple[tuple[str, str, Callable[..., Record], Callable[..., None], Callable[..., Any]], ...] = (
    ("OpenAlex, CSV", "csv", _openalex, _write_table, _BY_COMMAS),
    ("OpenAlex, JSON lines", "jsonl", _openalex, _write_lines, partial(pd.read_json, lines=True)),
    ("Scopus, CSV", "csv", _scopus, _write_table, _BY_COMMAS),
    ("Web of Science, tabs", "tsv", _web_of_science, _write_table, _BY_TABS),
    ("Web of Science, plain text (pandas reads its lines)", "txt", _web_of_science, _write_tagged, _BY_TABS),
)


def run(quick: bool) -> Iterator[Row]:
    papers = list(_papers(5_000 if quick else 50_000))
    with tempfile.TemporaryDirectory() as folder:
        for case, extension, make, write, pandas in _CASES:
            path, ratios = Path(folder) / f"export.{extension}", []
            for more in ({"AB": _ABSTRACT}, {}):
                write(path, [make(*paper) | more for paper in papers])
                ours = seconds(partial(read_graph, path))
                ratios.append(f"{ours / seconds(partial(pandas, path)):.1f} times pandas ({ours:.2f} s)")
            yield Row(f"{case}, {len(papers):,} records", " with abstracts, and ".join(ratios) + " without")
