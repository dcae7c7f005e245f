"""One family of eight, as tables, in PLINK's layout and as GEDCOM."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import CASES, pairs, read, read_or_refuse, said

import retrograph as rg
from retrograph.io.dates.column import parse_times
from retrograph.io.dates.genealogy import plain_date
from retrograph.io.files import limits
from retrograph.io.readers.graph import read_graph

PARENTS = {1: (0, 0), 2: (0, 0), 3: (0, 0), 4: (1, 2), 5: (1, 2), 6: (3, 5), 7: (4, 0), 8: (6, 7)}
ARCS = sorted((parent, child) for child, both in PARENTS.items() for parent in both if parent)


def rows(layout, nobody="0", prefix="p"):
    return "".join(
        layout.format(*(f"{prefix}{i}" if i else nobody for i in (child, *both)), 1 + child % 2) + "\n"
        for child, both in PARENTS.items()
    )


def arcs(graph):
    """From the older to the younger."""
    step = {"old-to-new": 1, "new-to-old": -1}[graph.direction]
    return sorted(tuple(int(str(label)[-1]) for label in pair[::step]) for pair in pairs(graph))


@pytest.mark.parametrize(
    "text",
    [
        *(
            (CASES / name).read_text()
            for name in ("pedigree_two_parents.csv", "pedigree_father_mother.csv", "pedigree.fam")
        ),
        "animal;sire;dam\n" + rows("{};{};{}", "*"),
        "child,Father ID,Mother ID\n" + rows("{},{},{}", prefix=""),
        "father,mother,child\n" + rows("{1},{2},{0}", "NA"),
        "line,parent1,parent2\n" + rows("{},{},{}", "unknown"),
        "ped,id,fid,mid,sex\n" + rows("1,{},{},{},{}", prefix=""),
        "no,name,father_id,mother_id,father_name,mother_name\n" + rows("{0},n{0},{1},{2},,", prefix=""),
        "id,sire,dam\n0,0,0\n" + rows("{},{},{}", prefix=""),
        "Tier,Bock,Geiss\n" + rows("{},{},{}"),
        "#FID\tIID\tPAT\tMAT\tSEX\n" + rows("f\t{}\t{}\t{}\t{}"),
        rows("1 {} {} {} {} -9 1 2 0 0 2 2", prefix=""),
        rows("f {} {} {} {} 2 A G T T"),
        rows("{} {} {}", prefix=""),
    ],
)
def test_both_parents_are_older(text):
    graph = read(text)
    assert (arcs(graph), graph.n_nodes, graph.several_parents) == (ARCS, 8, "all")
    assert all("header" in warning for warning in graph.warnings)


def test_a_frame_with_gaps_and_its_years():
    frame = pd.read_csv(io.StringIO("id,dadid,momid,born\n" + rows("{0},{1},{2},19{0}0", "", "")))
    graph = read_graph(frame)
    assert arcs(graph) == ARCS and dict(zip(graph.labels, graph.node_data["born"], strict=True))[1] == 1910


def test_one_parent_is_not_taken_in_silence():
    graph = read_graph(CASES / "pedigree_two_parents.csv", columns="id,dadid")
    assert (graph.n_nodes, graph.n_edges) == (7, 5) and "--columns id,dadid,momid" in graph.warnings[0]


def test_ids_hold_within_their_family():
    graph = read(rows("A {} {} {} {} 1", prefix="") + rows("B {} {} {} {} 1", prefix=""))
    assert (graph.n_nodes, graph.n_edges) == (16, 18) and ("B:8", "B:6") in pairs(graph)
    merged = read("id,sire,dam\n" + rows("{},{},{}") + "p8,p1,p2\n")
    assert "more than two parents" in merged.warnings[0]


def test_a_trio_with_telling_names_has_no_header():
    graph = read("f child father mother 1 2\nf father 0 0 1 1\nf mother 0 0 2 1\n", "trio.fam")
    assert pairs(graph) == [("child", "father"), ("child", "mother")]


def test_a_selfed_plant_has_one_parent():
    assert pairs(read("id,sire,dam\na,0,0\nb,a,a\nc,b,a\n")) == [("b", "a"), ("c", "b"), ("c", "a")]


def test_weighted_edges_are_no_pedigree():
    assert read("1 0 0\n2 0 0\n3 1 1\n4 2 2\n5 2 1\n").n_edges == 5


BORN = {1: "ABT 1800", 2: "BEF 1805", 3: "2 MAR 1826", 4: "BET 1820 AND 1825", 5: "1829", 8: "MAY 1885"}


def gedcom(version="5.5.1", more=""):
    families = {
        both: [child for child in PARENTS if PARENTS[child] == both] for both in PARENTS.values() if both[0]
    }
    text = f"0 HEAD\n1 GEDC\n2 VERS {version}\n"
    for i in PARENTS:
        text += f"0 @I{i}@ INDI\n1 NAME Kim /Moss{i}/\n2 GIVN Kim\n1 CHAN\n2 DATE 1 JAN 2020\n1 BIRT\n"
        text += f"2 DATE {BORN[i]}\n" if i in BORN else "2 SOUR @S1@\n3 DATA\n4 DATE 1999\n"
        text += "1 FAMC @F4@\n" * (i == 7)
    for (father, mother), children in families.items():
        text += f"0 @F{father}@ FAM\n1 HUSB @I{father}@\n1 WIFE @{f'I{mother}' if mother else 'VOID'}@\n"
        text += "".join(f"1 CHIL @I{child}@\n" for child in children if child != 7)
    return text + more + "0 TRLR\n"


def gedzip():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("gedcom.ged", gedcom("7.0"))
        archive.writestr("media/a.txt", "a picture")
    return file.getvalue()


@pytest.mark.parametrize("content", [gedcom(), gedcom("7.0").replace("\n", "\r").encode("utf-16"), gedzip()])
def test_gedcom(content):
    graph = read(content)
    assert (arcs(graph), graph.labels[0], graph.warnings) == (ARCS, "Kim Moss1", ())


@pytest.mark.parametrize(
    ("lines", "parents"),
    [
        ("1 FAMC @F1@\n", 2),
        ("1 FAMC @F1@\n2 PEDI ADOPTED\n", 0),
        ("1 FAMC @F1@\n1 ADOP\n2 FAMC @F1@\n", 0),
        ("0 @F9@ FAM\n1 HUSB @I1@\n1 WIFE @I2@\n1 CHIL @I9@\n2 _FREL Step\n2 _MREL Natural\n", 1),
    ],
)
def test_only_ties_by_birth_count(lines, parents):
    graph = read(gedcom(more="0 @I9@ INDI\n" + lines))
    assert graph.n_edges == len(ARCS) + parents and ("not by birth" in said(graph)) == (parents < 2)


def test_what_is_left_out_of_a_tree_is_said():
    graph = read(gedcom().replace("1829", "5 JAN").replace("Moss2", "Moss1").removesuffix("0 TRLR\n"))
    assert "cut short" in graph.warnings[0] and "'5 JAN'" in graph.warnings[1]
    assert graph.labels[:2].tolist() == ["Kim Moss1 (I1)", "Kim Moss1 (I2)"]


@pytest.mark.parametrize(
    ("value", "first", "last"),
    [
        ("ABT 1850", "1845-01-01", "1855-12-31"),
        ("About 1450", "1445-01-01", "1455-12-31"),
        ("CAL 1850", "1849-01-01", "1851-12-31"),
        ("BEF 1900", None, "1900-12-31"),
        ("AFT 2 JAN 1900", "1900-01-02", None),
        ("BET 1820 AND 1825", "1820-01-01", "1825-12-31"),
        ("FROM JAN 1820 TO 5 MAR 1825", "1820-01-01", "1825-03-05"),
        ("INT 1 JAN 1900 (New Year)", "1900-01-01", "1900-01-01"),
        ("@#DJULIAN@ 5 OCT 1582", "1582-10-15", "1582-10-15"),  # the first day of the reform
        ("JULIAN 25 OCT 1917", "1917-11-07", "1917-11-07"),
        ("11 FEB 1731/32", "1732-02-11", "1732-02-11"),
        ("FRENCH_R 18 BRUM 8", "1799-09-01", "1800-10-31"),
        ("@#DHEBREW@ 5 IYR 5708", "1947-09-01", "1948-10-31"),
    ],
)
def test_dates_of_gedcom(value, first, last):
    axis = parse_times(np.array([plain_date(value), "1970-01-01"], object), str)
    days = [str(np.datetime64(int(end[0]), "D")) if np.isfinite(end[0]) else None for end in axis[:2]]
    assert days == [first, last]


@pytest.mark.parametrize(
    "value", ["(unknown)", "31 FEB 1900", "BET 1900 AND 1800", "03/04/1850", "44 BCE", "18500"]
)
def test_what_is_no_date(value):
    assert plain_date(value) is None


def test_the_same_words_in_any_table():
    axis = parse_times(
        np.array(["ABT 1850", "circa 1850", "Bef. 1900", "between 1820 and 1825"], object), str
    )
    assert (axis.low.tolist(), axis.high.tolist()) == ([1845, 1845, -np.inf, 1820], [1855, 1855, 1900, 1825])


def test_missing_births_are_one_call():
    nodes = rg.infer(io.StringIO(gedcom()), known="birth", seed=1).nodes
    year = {int(node[-1]): date.year for node, date in nodes[["node", "date"]].to_numpy()}
    assert 1795 <= year[1] <= 1805 and year[2] <= 1805 and 1820 <= year[4] <= 1825 and year[3] == 1826
    assert all(year[parent] < year[child] for parent, child in ARCS)


@pytest.mark.parametrize("text", [gedcom(), rows("f {} {} {} {} 1")])
def test_the_limit_on_edges_holds(text, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EDGES", 8)
    with pytest.raises(rg.InputError, match="more than 8 edges"):
        read(text)


def test_genotypes_are_left_aside():
    assert list(read(rows("f {} {} {} {} 2" + " A G" * 50)).node_data) == ["FID", "SEX", "PHENO1"]


def test_all_dates_of_a_tree_are_in_one_unit():
    text = gedcom().replace("1 BIRT\n", "1 DEAT\n2 DATE ABT 1900\n1 BIRT\n")
    years = text.replace("2 MAR ", "").replace("MAY ", "")
    for content, unit in ((text, "days"), (years, None)):
        assert [parse_times(read(content).node_data[name], str).unit for name in ("birth", "death")] == [
            unit
        ] * 2


@given(
    st.sampled_from([gedcom(), rows("f {} {} {} {} 1")]),
    st.integers(0, 900),
    st.integers(0, 30),
    st.text("0 1@\n/-", max_size=4),
)
def test_a_mangled_pedigree_is_read_or_refused(text, at, size, piece):
    at %= len(text)
    read_or_refuse(text[:at] + piece + text[at + size :])
