"""Newick and NHX, at any depth. Labels stay as written: an underscore is not turned into a space."""

import math
import re
from collections.abc import Iterator
from urllib.parse import unquote

from retrograph.io.context import INTEGER, NUMBER, Reading, counted, quoted
from retrograph.io.files import limits
from retrograph.io.readers.draft import Draft
from retrograph.io.readers.phylogeny import Tree, tree_draft

COMMENT = r"\[[^\[\]]*(?:\[[^\[\]]*\][^\[\]]*)*\]"
QUOTED = r"""'[^']*(?:''[^']*)*'|"[^"]*(?:""[^"]*)*\""""
_TOKEN = re.compile(rf"[(),:]|{COMMENT}|{QUOTED}|[^\s(),:\[\]'\"][^(),:\[\]]*|\S")
_BOUNDARY = re.compile(rf";|{COMMENT}|(?<![^\s(),=\];])(?:{QUOTED})")
"""A quote opens only at the start of a word, which leaves d'Urville alone."""
_SUPPORT = re.compile(rf"(?:{NUMBER.pattern}|[*-])?%?(?:/(?:{NUMBER.pattern}|[*-])?%?)*")
_PAIR = re.compile(r"""([^=,]+)(?:=\s*("[^"]*"|'[^']*'|\{[^{}]*(?:\{[^{}]*\}[^{}]*)*\}|[^,]*))?""")
_PREAMBLE = re.compile(r"(?:[^(\[\n]*\n)*[^()\[\],]*(?=[(\[])|")
"""A title, a tree's name, or the counts of taxa and trees that PHYLIP and PAML put first."""
_LENGTH = re.compile(rf"({NUMBER.pattern}|[-+]?(?i:nan|inf))\s*(?:[{{#$][^:]*)?|NA|None|null")
"""Placement tools and PAML put a mark of the branch after its length."""
SUPPORT = "support"
FORMER_NAME = "retrograph_name"
"""The annotation in which we keep a name that we had to change on writing."""
_STRAY = {"[": "comment", "'": "quote", '"': "quote"}


def read_newick(data: bytes, reading: Reading) -> Draft:
    text = data.decode()
    spans = [span for span in statements(text) if _holds_tree(text, *span)]
    if not spans:
        raise reading.error("there is no tree. A Newick tree looks like ((a,b),c);")
    begin, end = spans[reading.pick("tree", [""] * len(spans))]
    preamble = _PREAMBLE.match(text, begin, end)
    if preamble and preamble[0].strip():
        reading.notes.append(f"The text before the tree ({quoted([preamble[0].strip()])}) was skipped.")
    tree = parse(text, preamble.end() if preamble else begin, end, reading)
    if end == len(text):
        reading.warnings.append(
            "The tree is complete but lacks its final semicolon; check that nothing is cut off."
        )
    return tree_draft(tree)


def _holds_tree(text: str, begin: int, end: int) -> bool:
    return any(token[0] in "()" for token in _TOKEN.finditer(text, begin, end))


def statements(text: str, begin: int = 0) -> Iterator[tuple[int, int]]:
    """The spans between semicolons. The last one, which no semicolon closes, ends at `len(text)`."""
    for match in _BOUNDARY.finditer(text, begin):
        if match.end() - match.start() == 1:
            yield begin, match.start()
            begin = match.end()
    yield begin, len(text)


def unquoted(word: str) -> str:
    return word[1:-1].replace(word[0] * 2, word[0]) if len(word) > 1 and word[0] in "'\"" else word


def parse(text: str, begin: int, end: int, reading: Reading) -> Tree:
    plain = all(text.find(mark, begin, end) < 0 for mark in _STRAY)
    if plain:  # then each of these marks is an edge, and too many are refused at once
        limits.check_edges(reading.name, text.count("(", begin, end) + text.count(",", begin, end))
    tree = Tree(reading)
    node, parents, names = tree.add(-1), tree.parents, tree.names
    in_quotes = set()
    stage = 0  # of the current node: 0 nothing read, 1 its children, 2 its name, 3 a colon, 4 its length
    for match in _TOKEN.finditer(text, begin, end):
        token, fault = match[0], ""
        if token == "(" and stage == 0:
            node = tree.add(node)
        elif token == "," and node:
            node, stage = tree.add(parents[node]), 0
        elif token == ")" and node:
            node, stage = parents[node], 1
        elif token == ":":
            stage = 3
        elif token in ("(", ")", ",", "]") or token in _STRAY:
            fault = _stray(token, node)
        elif token[0] == "[":
            _annotate(tree, node, token[1:-1].strip(), stage)
        elif stage == 3 and (length := _LENGTH.fullmatch(token.strip())):
            if length[1] and math.isfinite(value := float(length[1])):
                tree.lengths.setdefault(node, value)
            stage = 4
        elif stage < 2:
            if token[0] in "'\"":
                in_quotes.add(node)
            names[node], stage = unquoted(token) if node in in_quotes else token.strip().replace("\n", ""), 2
        else:
            wanted = "a branch length" if stage == 3 else "a comma or a bracket"
            fault = (
                f"expected {wanted}, and found {quoted([token.strip()])}. Put such names in single quotes."
            )
        if fault:
            raise reading.error_at(fault, text, match.start())
    if node:
        fault = "the tree ends before its brackets close, so it is cut short. Save or download it again."
        raise reading.error_at(fault, text, len(text[:end].rstrip()))
    _set_supports_aside(tree, in_quotes, reading)
    for node, name in tree.annotations.values.pop(FORMER_NAME, {}).items():
        names[node] = unquote(name)
    _warn_of_dialects(tree, text[begin:end], reading)
    return tree


def _stray(token: str, node: int) -> str:
    if token in _STRAY:
        return f"a {_STRAY[token]} opens here and never closes. Close it; the file may be cut short."
    if token == "(" and not node:
        return (
            "a bracket opens after the top node. End each tree with a semicolon, and remove text before it."
        )
    return (
        f"{token!r} has no place here. Check the brackets, and put names with ( ) [ ] , : in single quotes."
    )


def _annotate(tree: Tree, node: int, comment: str, stage: int) -> None:
    if comment.upper() in ("&R", "&U"):
        tree.rooted = comment.upper() == "&R"
    elif comment.startswith("&&NHX"):
        pairs = (item.partition("=") for item in comment.split(":")[1:])
        tree.annotations.add(node, {key: value for key, _, value in pairs if key})
    elif comment.startswith("&") and (node or stage):
        tree.annotations.add(
            node, {key.strip(): unquoted(value.strip()) for key, value in _PAIR.findall(comment[1:])}
        )
    elif stage and NUMBER.fullmatch(comment):
        tree.annotations.add(node, {SUPPORT: comment})


def _set_supports_aside(tree: Tree, in_quotes: set[int], reading: Reading) -> None:
    """Numbers on inner nodes are supports, unless they are unique and either quoted or on every node."""
    names = tree.names
    numbers = [v for v in set(tree.parents[1:]) if names[v] and _SUPPORT.fullmatch(names[v])]
    unique = len({names[v] for v in numbers}) == len(numbers)
    if not numbers or (unique and in_quotes.issuperset(numbers)):
        return
    if all(map(INTEGER.fullmatch, names)) and len(set(names)) == len(names):
        return
    for v in numbers:
        tree.annotations.add(v, {SUPPORT: names[v]})
        names[v] = ""
    which = counted(len(numbers), "number on an inner node was", "numbers on inner nodes were")
    reading.notes.append(f"{which} taken for support, not for a name.")


def _warn_of_dialects(tree: Tree, text: str, reading: Reading) -> None:
    if re.search(r"#(H|LGT|R)\d+\s*[:,)]", text):
        reading.warnings.append(
            "Labels such as #H1 mark the hybrid nodes of extended Newick; "
            "they were read as separate nodes of a tree."
        )
    whole = all(length.is_integer() for length in tree.lengths.values())
    if whole and tree.lengths and len(re.findall(r":\d+,\d+[,)]", text)) * 2 > len(tree.lengths):
        raise reading.error(
            "the branch lengths seem to have decimal commas, which split them into tips. Use points."
        )
