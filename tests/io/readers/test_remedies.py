"""Whoever follows a remedy gets the right network or another message, whichever remedy of several it is."""

import ast
import re
import shlex
from argparse import ArgumentParser
from pathlib import Path

import pytest
from samples import CASES, read

import retrograph
from retrograph import InputError
from retrograph.cli.reading import add_reading_options, reading

CHAIN = "".join(f"{a} {b}\n" for a, b in zip("abcdefghijkl", "bcdefghijklm", strict=True))
DAYS = "host,guest,from,to\n" + "".join(f"c{i},c{i + 1},{44250 + 2 * i},{44252 + 2 * i}\n" for i in range(6))
WRITTEN = "paper,references\n" + "".join(f'p{i},"p{i - 1}; Doe, J. {i}; Roe, B."\n' for i in range(1, 7))
TWO_LINKS = "id,met,knows\n" + "".join(f"p{i},p{i // 2},p{i - 1}\n" for i in range(1, 9))
INPUTS = {
    # name: the file, its right numbers of nodes and edges, and values for the options that are advised bare
    "header as edge": ("y z\n" + CHAIN, (13, 12)),
    "edge as header": ("wer wen\n" + CHAIN, (15, 13)),
    "name like a comment": ("a,b\n#c,b\nb,d\n", (4, 3)),
    "no value": ("from,to\na,b\nb,NA\nb,c\n", (3, 2)),
    "code page": ("a,ž\nž,ř\nř,č\n".encode("cp1250"), (4, 3), "--encoding cp1250"),
    "odd delimiter": ("a:b\nb:c\n", (3, 2), "--delimiter :"),
    "neighbours": ("a b c d\nb c\nc d e\nd e\n", (5, 7), "--columns 1,2"),
    "padded neighbours": ("c1,c2,c3\nc2,c4,c5\nc3,c6,\nc5,c7,\n", (7, 6)),
    "name with a space": ("a b\nb c\nc d\nNew York c\n", (5, 4), "--columns 1,2"),
    "cut names": ("'a b' 'c d'\n'c d' 'e f'\n", (3, 2), "--delimiter space"),
    "index": ("".join(f"{i} {i + 2} {i + 3}\n" for i in range(8)), (9, 8)),
    "days": (DAYS, (7, 6)),
    "two links": (TWO_LINKS, (9, 16)),
    "table of nodes": ("id,sex,town\n" + "".join(f"p{i},{'mf'[i % 2]},Rio\n" for i in range(9)), None),
    "count": ("Title,Cited by,DOI\n" + "".join(f"S{i},{i % 4},10.5555/{i}\n" for i in range(9)), None),
    "written references": (WRITTEN, (14, 18)),
    "members": ('paper,author\np1,"Doe, J.; Roe, B."\np2,"Doe, J."\n', (4, 3)),
    "many networks": ("tree,source,target\n1,a,b\n1,b,c\n2,a,b\n2,a,c\n", (6, 4)),
    "nearly mirrored": ("".join(f"{i} {i + 1}\n{i + 1} {i}\n" for i in range(12)) + "12 13\n", (14, 13)),
    "no kinds": ("a pp b\nb pp c\nc pp\n", None),
    **{
        name: ((CASES / name).read_bytes(), *rest)
        for name, rest in {
            "scopus_no_references.csv": [(16, 17)],
            "two_mode_same_numbers.csv": [(10, 10)],
            "paper_author.csv": [(7, 6)],
            "two_mode_bare.txt": [(10, 10), "--columns 1,2"],
            "gephi_nodes_class.csv": [None],
            "linelist_related_cases.csv": [(11, 18)],
        }.items()
    },
}
SWITCH = r"--(?:no-header|header|no-comments|two-mode)\b"
VALUED = (
    r"--(?:columns|format|split|missing|by|repeats) (?:'[^']+'|\w+(?:,\w+)*(?=[.;,]|$| if| to| or| makes))"
)
REMEDY = re.compile(rf"--two-mode {VALUED}|{SWITCH}|{VALUED}")


def outcome(content, options):
    """The numbers of nodes and edges, what stands in the user's way, and what is only suggested."""
    add_reading_options(parser := ArgumentParser())
    try:
        graph = read(content, **reading(parser.parse_args(shlex.split(" ".join(options)))))
    except InputError as error:
        return None, str(error), ""
    return (graph.n_nodes, graph.n_edges), " ".join(graph.warnings), " ".join(graph.hints)


def followed(name):
    """Every chain of up to three remedies, and how it ends."""
    content, _, *bare = INPUTS[name]
    chains = [()]
    for options in chains:
        size, message, hints = outcome(content, options)
        yield options, size, message
        advised = REMEDY.findall(message or hints) + [own for own in bare if own.split()[0] in message]
        chains += [
            (*options, own) for own in dict.fromkeys(advised) if own not in options and len(options) < 3
        ]


@pytest.mark.parametrize("name", INPUTS)
def test_a_remedy_gives_the_right_network_or_another_message(name):
    right, ends = INPUTS[name][1], list(followed(name))
    assert [
        (options, size) for options, size, message in ends if options and size != right and not message
    ] == []
    assert ends[0][2] or len(ends) > 1
    if right and name not in ("name with a space", "cut names"):  # which only quotes can mend
        assert right in [size for _, size, _ in ends]


def test_every_advised_option_is_tried():
    """But for those that do not say which cells are nodes."""
    folder, advised = Path(retrograph.__file__).parent / "io", set()
    for path in [
        *(p for part in ("files", "tabular", "readers") for p in (folder / part).rglob("*.py")),
        folder / "labels.py",
    ]:
        texts = (
            node.value
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.Constant)
        )
        advised.update(
            option for text in texts for option in re.findall(r"(?<![\w!-])--[a-z][a-z-]+", str(text))
        )
    tried = {
        word for name in INPUTS for options, _, _ in followed(name) for own in options for word in own.split()
    }
    elsewhere = "--direction --several-parents --root --ignore-root --known --node-data --weight --sheet"
    assert advised - tried - set(elsewhere.split()) == set()
