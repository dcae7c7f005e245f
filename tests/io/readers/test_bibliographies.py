"""Exports of eight invented papers, which cite each other 12 times and six older works 8 times."""

import csv
import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import CASES, pairs, read, read_or_refuse, said, workbook

import retrograph as rg
from retrograph import InputError
from retrograph.io.files import limits
from retrograph.io.readers.bibliography.matching import keys_of
from retrograph.io.readers.graph import read_graph
from retrograph.io.tabular import scan

CITES = {
    1: [91, 92],
    2: [1, 91, 93],
    3: [1, 2, 94],
    5: [2, 3, 4, 92],
    6: [1, 5, 95],
    7: [3, 5, 6, 96],
    8: [6],
}
ARCS = sorted((paper, other) for paper, cited in CITES.items() for other in cited)
NAMES = "openalex_works.csv", "openalex_works.json", "scopus_references.csv", "wos_plain.txt"
OPENALEX, JSON, SCOPUS, WOS = ((CASES / name).read_text(encoding="utf-8-sig") for name in NAMES)
WORKS = json.loads(JSON)


def table(rows, delimiter=","):
    return pd.DataFrame(rows).to_csv(index=False, sep=delimiter)


def wos_records():
    records = [re.findall(r"(?m)^(\w\w) (.*(?:\n .*)*)", own) for own in WOS.split("VR 1.0")[1].split("\nER")]
    return [{tag: cell.replace("\n   ", "; ") for tag, cell in record} for record in records[:-1]]


def wos_tabs(end="\t\n"):
    records = wos_records()
    records[1]["TI"] = '"Moss, and a quote that never closes'
    rows = ("\t".join(record.get(tag, "") for tag in records[0]) + end for record in records)
    return "\t".join(records[0]) + "\n" + "".join(rows)


def lens_id(number):
    return f"000-123-456-789-{number:03}"


LENS = [
    {
        "Lens ID": lens_id(i),
        "Title": f"Study {i}",
        "Publication Year": 2009 + i,
        "Author/s": "Anna Arvo; Bo Belk",
    }
    | {"References": "; ".join(map(lens_id, CITES.get(i, []))), "Citing Works Count": i}
    for i in range(1, 9)
]
LENS_PAGE = {
    "total": 8,
    "data": [
        {
            "lens_id": lens_id(i),
            "title": "Moss",
            "references": [{"lens_id": lens_id(j)} for j in CITES.get(i, [])],
        }
        for i in range(1, 9)
    ],
}
EXCEL = {
    "PT": "Publication Type",
    "AU": "Authors",
    "TI": "Article Title",
    "CR": "Cited References",
    "DI": "DOI",
}
EXCEL |= {"PY": "Publication Year", "UT": "UT (Unique WOS ID)"}
LAYOUTS = {
    "OpenAlex": OPENALEX,
    "OpenAlex, short ids": OPENALEX.replace("\nhttps://openalex.org/", "\n"),
    "OpenAlex, a list": JSON,
    "OpenAlex, lines": "".join(json.dumps(work) + "\n" for work in WORKS),
    "OpenAlex, a page": json.dumps({"meta": {"count": 8}, "results": WORKS, "group_by": []}),
    "OpenAlex, two pages": "\n".join(
        json.dumps({"results": own}, indent=1) for own in (WORKS[:5], WORKS[3:])
    ),
    "OpenAlex, through pandas": table(WORKS),
    "OpenAlex, Parquet": pd.DataFrame(WORKS).to_parquet(),
    "OpenAlex, a deleted work": OPENALEX.replace("W9000091|", "W9000091|https://openalex.org/W4285719527|"),
    "Scopus": SCOPUS,
    "Scopus, until 2022": re.sub(
        r"(\w+) (\w\.), (Study \d+ of moss), (J[^,]+, \d+), (pp. 1-9), \((\d+)\)",
        r"\1, \2, \3 (\6) \4 (2), \5",
        SCOPUS,
    ),
    "Scopus, semicolons between authors": SCOPUS.replace("., Study", ".; Zorn Z., Study"),
    "Scopus, saved with semicolons": table(pd.read_csv(io.StringIO(SCOPUS)), ";"),
    "Web of Science": WOS,
    "Web of Science, no DOIs": re.sub(r"(, DOI|\nDI) .*", "", WOS),
    "Web of Science, DOIs in some references": re.sub(r"(?m)^(CR .*), DOI .*", r"\1", WOS),
    "Web of Science, only DOIs agree": re.sub(
        r"(?m)^(VL|BP|AU) .*", r"\1 77", WOS.replace("DI 10.5555/demo", "DI 10.5555/DEMO")
    ),
    "Web of Science, two files joined": WOS.strip() + WOS,
    "Web of Science, tabs": wos_tabs().encode("utf-16"),
    "Web of Science, tabs saved again": table(wos_records(), "\t"),
    "Web of Science, Excel": workbook(
        savedrecs=[list(EXCEL.values()), *([record.get(tag) for tag in EXCEL] for record in wos_records())]
    ),
    "Lens": table(LENS),
    "Lens, a page": json.dumps(LENS_PAGE),
}


def number(label):
    """Each layout has the paper's number, or for the older works a year from which it follows."""
    year = re.search(r"\b19(9\d)\b", label)
    return int(year[1] if year else label[-2:])


def arcs(graph):
    return sorted((number(a), number(b)) for a, b in pairs(graph))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_export_needs_no_option(layout):
    graph = read(LAYOUTS[layout])
    assert (arcs(graph), graph.n_nodes, graph.direction) == (ARCS, 14, "new-to-old")
    assert "Of 20 references, 12 matched a record" in said(graph) and not graph.warnings


@pytest.mark.parametrize(
    "source", [WORKS, pd.DataFrame(WORKS), pd.read_csv(io.StringIO(SCOPUS))], ids=["records", "lists", "text"]
)
def test_an_export_in_python(source):
    assert arcs(read_graph(source)) == ARCS


@pytest.mark.parametrize(
    "options", [{"split": "|"}, {"split": ","}, {"columns": "id,referenced_works", "split": "|"}]
)
@pytest.mark.parametrize("text", [OPENALEX, JSON])
def test_options_that_were_once_needed_change_nothing(text, options):
    assert arcs(read(text, **options)) == ARCS


def test_other_columns_give_another_network():
    assert read(OPENALEX, columns="id,related_works", split="|").n_edges == 16


@pytest.mark.parametrize(
    ("name", "known", "dated"),
    [
        (NAMES[0], "publication_year", 8),
        (NAMES[1], "year", 8),
        (NAMES[2], "Year", 14),
        (NAMES[3], "file", 14),
    ],
)
def test_a_year_dates_the_paper_when_asked(name, known, dated):
    assert "date" not in rg.infer(CASES / name, method="onion").nodes
    nodes = rg.infer(
        CASES / name, known=CASES / name if known == "file" else known, model="citation", seed=1
    ).nodes
    given = nodes[nodes["given"]]
    years = {number(node): date for node, date in given[["node", "date"]].to_numpy()}
    assert len(years) == dated and all(year == i + (2009 if i < 9 else 1900) for i, year in years.items())


@pytest.mark.parametrize(
    "text", [(CASES / "scopus_no_references.csv").read_text(encoding="utf-8"), SCOPUS, WOS, wos_tabs()]
)
def test_two_modes_are_papers_and_authors(text):
    graph = read(text, two_mode=True)
    assert (graph.n_nodes, graph.n_edges, int(graph.is_member.sum())) == (16, 17, 8)
    assert "Holt" in graph.labels[graph.ends[-1, 1]]


def test_the_years_of_an_export_date_every_group():
    result = rg.infer(CASES / "wos_plain.txt", two_mode=True, known="year", seed=1)
    assert result.summary["trust"].startswith("Every group has a known date")
    assert result.nodes.set_index("node").loc["Holt, H", "date"] == 2017


def test_authors_are_told_apart_by_their_ids():
    def work(id, *authors):
        own = [
            {"author": {"id": id and f"https://openalex.org/A{id}", "display_name": name}}
            for id, name in authors
        ]
        return {"id": id, "publication_year": 2000, "authorships": own}

    works = [
        work("W1", (1, "Li, X."), (None, "Bo")),
        work("W2", (2, "Li, X."), (None, "Bo")),
        work("W3", (1, "X. Li")),
    ]
    graph = read(json.dumps(works), two_mode=True)
    assert sorted(graph.labels[graph.is_member]) == ["Bo", "Li, X.", "Li, X."] and graph.n_edges == 5


@pytest.mark.parametrize(
    "text",
    [
        (CASES / "scopus_no_references.csv").read_text(encoding="utf-8"),
        re.sub(r"(?m)^CR .*\n( .*\n)*", "", WOS),
        table([{**record, "References": ""} for record in LENS]),
        json.dumps([{**work, "referenced_works": []} for work in WORKS]),
    ],
)
def test_an_export_without_references_is_refused(text):
    with pytest.raises(InputError, match=r"holds no references.*--two-mode"):
        read(text)


def matched(reference, **record):
    own = {"Authors": "Müller-Ås, A.; Belk, B.", "Title": "Mosses of the north, revisited", "Year": 2010}
    own |= {
        "Source title": "Journal of Moss",
        "Volume": 4,
        "Page start": 17,
        "DOI": "10.5555/a(1);2-X",
        "EID": "cited",
    }
    citing = {"Title": "Later", "References": f"{reference}; Olda O., An old book, (1950)", "EID": "citing"}
    return ("citing", "cited") in pairs(read(table([own | record, citing])))


@pytest.mark.parametrize(
    ("reference", "record", "right"),
    [
        ("Muller-As A., J. Moss, 4, pp. 17-25, (2010)", {}, True),
        ("Muller-As A., J. Moss, 4, pp. 18-25, (2010)", {}, False),
        ("Muller-As A., J. Moss, 5, pp. 17-25, (2010)", {}, False),
        ("Muller-As A., J. Moss, 4, pp. 17-25, (2011)", {}, False),
        ("Belk B., J. Moss, 4, pp. 17-25, (2010)", {}, False),
        ("Müller-Ås, Anna, MOSSES OF THE NORTH, revisited, J. Moss, 4, (2010)", {"Page start": ""}, True),
        ("Müller-Ås A., Lichens of the south, Journal of Moss, 4, (2010)", {"Page start": ""}, False),
        ("Müller-Ås A., Mosses of the north, part II, J. Moss, 5, (2010)", {}, False),
        ("Müller-Ås A., Journal of Moss, 4, pp. 1-9, (2010)", {"Page start": 1}, True),
        ("Müller-Ås A., Lichens, Rain Letters, 4, pp. 1-9, (2010)", {"Page start": 1}, False),
        ("Mosses of the north, revisited, J. Moss, 4, (2010)", {}, True),
        ("Belk B., Mosses of the north, revisited, (2010)", {}, False),
        ("Someone, in press, https://doi.org/10.5555/A(1);2-x.", {}, True),
        ("Someone, in press, https://doi.org/10.5555/A(1);2-y", {}, False),
    ],
)
def test_a_reference_matches_only_what_it_means(reference, record, right):
    assert matched(reference, **record) == right


def test_what_names_no_work_is_no_hub():
    graph = read(WOS.replace("\nNR", "\n   [Anonymous], [No title captured]\n   undefined, (2005)\nNR"))
    assert arcs(graph) == ARCS and "14 references name no work" in said(graph)


def test_a_list_of_references_in_any_table_describes_its_paper():
    rows = [
        {"paper": f"p{i}", "references": [f"p{j}" for j in CITES.get(i, [])], "year": 2009 + i}
        for i in range(1, 9)
    ]
    listed = [{**row, "references": ";".join(row["references"])} for row in rows]
    for graph in (read(json.dumps(rows)), read(table(rows)), read(table(listed), split=";")):
        assert sorted((int(a[1:]), int(b[1:])) for a, b in pairs(graph)) == ARCS
        assert graph.node_data["year"][graph.labels.tolist().index("p4")] == "2013"


def test_a_count_is_no_end_in_an_unknown_export():
    rows = [{"Title": f"Study {i}", "Cited by": i % 4, "DOI": f"10.5555/demo.{i}"} for i in range(9)]
    with pytest.raises(InputError, match="clearly the ends"):
        read(table(rows))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (WOS[: WOS.rindex("ER\n")], "cut short"),
        (wos_tabs().split("\n")[0], "only a header"),
        (wos_tabs().replace("Study 3", "Study\tthree"), "line 4: this row has 13 cells"),
    ],
)
def test_a_damaged_file_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_record_that_is_broken_in_two_is_pointed_out():
    assert "no id (first at line 4)" in read(wos_tabs().replace("Study 3", "Study\nthree")).warnings[0]


@pytest.mark.parametrize("layout", ["OpenAlex", "OpenAlex, lines", "Scopus", "Web of Science"])
def test_the_limit_on_edges_holds(layout, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EDGES", 19)
    with pytest.raises(InputError, match="more than 19 edges"):
        read(LAYOUTS[layout])


def test_deep_json_is_no_crash():
    deep = "[" * 5000 + "]" * 5000
    assert arcs(read(LAYOUTS["OpenAlex, lines"].replace('"Study 1 of moss"', deep))) == ARCS


PIECES = st.sampled_from(
    [
        *"; ,(.)[",
        ", ",
        "; ",
        "é",
        "名",
        "–",
        "🙂",
        "V4",
        "P",
        "pp.",
        "p.",
        "(2010)",
        "2010",
        "A.",
        "ab",
        "10.5555/",
    ]
)


@given(st.lists(st.lists(PIECES, max_size=12).map("".join), min_size=1, max_size=9))
def test_the_compiled_loops_agree_with_python(texts):
    text = io.StringIO()
    csv.writer(text).writerows([["EID", "References"], *enumerate([*texts, "Olda O., A book, (1950)"])])

    def outcome(small_bytes):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(scan, "SMALL_BYTES", small_bytes)
            return pairs(read(text.getvalue())), [
                keys_of(texts, written).tolist() for written in (True, False)
            ]

    assert outcome(-1) == outcome(np.inf)


@given(
    st.sampled_from([SCOPUS, WOS, wos_tabs(), JSON]),
    st.integers(0, 2000),
    st.integers(0, 99),
    PIECES,
    st.booleans(),
)
def test_a_mangled_export_is_read_or_refused(text, at, size, piece, two_mode):
    read_or_refuse(text[:at] + piece + text[at + size :], two_mode=two_mode)
