"""The format of a text, from its content; its extension only breaks ties."""

import re

from retrograph.io.context import Reading
from retrograph.io.readers.dot_tokens import BLANK
from retrograph.io.readers.market import BANNER
from retrograph.io.readers.newick import COMMENT

_HINTS = {
    "newick": ".nwk .newick .nhx .tre .tree .trees .treefile .contree .nw .dnd .tr",
    "sif": ".sif",
    "adjlist": ".adjlist",
    "mtx": ".mtx",
    "gml": ".gml",
    "dot": ".dot .gv",
    "json": ".json .cx .cx2 .cyjs .microbetrace",
}
_SIGNS = {
    "nexus": re.compile(r"(?im)^[ \t]*(#nexus\b|begin\s+(trees|taxa)\s*;)"),
    "dot": re.compile(r'(?im)^[ \t]*(strict\s+)?(di)?graph\b[ \t]*(\w+|"[^"\n]*")?\s*\{'),
    "pajek": re.compile(r"(?im)^[ \t]*\*(network\b|vertices\s*\d|(arcs|edges)(list)?[ \t]*($|[:\d]))"),
    "gml": re.compile(r'(?im)(^|"|Version\s+[\d.]+)[ \t]*graph\s*\[(?=\s*[#\w\]])(?![^\s\[]*\][,;\t])'),
    "wos": re.compile(r"(?m)^FN .*\n+VR |^PT [A-Z]\n+(AU|AF|TI|CA|BA|BE|GP|AN) "),
    "gedcom": re.compile(r"(?m)^[ \t]*0 +(HEAD|@[^@\n]+@ +(INDI|FAM))[ \t]*\n\s*[01] +[@A-Z_]"),
    "json": re.compile(r'\A(\s*//.*\n)*\s*(\{\s*("[^"]*"\s*:|\})|\[\s*(\{\s*["}]|\[\s*["\d-]|\]))'),
}
_OPENING = re.compile(r"([ \t]*([%#].*)?\n)*(.*\n?){0,25}")
"""Where a sign may stand: within any comments at the top, or the few lines after them."""
_XML = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf|graph|html|phyloxml)\b)", re.IGNORECASE)
_XML_ROOT = re.compile(r"(?s)<!--.*?(?:-->|\Z)|<(?:\w+:)?(\w+)([^<>]*)")
_DOT = re.compile(
    rf'(?i){BLANK}(strict\b{BLANK})?(di)?graph\b{BLANK}([^\s"{{,;]++|"(\\.|[^"\\])*+")?{BLANK}\{{'
)
_OWN_TABLE = re.compile(r"(source[,\t]target|node)[,\t]component[,\t]")
"""The names in a table that we wrote may look like any sign."""
_NEWICK = re.compile(rf"\s*(?:{COMMENT}\s*)*\(")
_TITLED_TREE = re.compile(r"([^(\n]*\n){0,20}[^(),;\n]*\([^)]*[(,]")
_TREE_END = re.compile(rf"\)[^(),;\[\n]*({COMMENT}[^(),;\[\n]*)*;[ \t]*$", re.MULTILINE)
_UNREAD = {
    r"\s*<(!DOCTYPE html|html)": "a web page, not a network. Download the raw file",
    r"version https://git-lfs": "a Git LFS pointer, not the file. Run git lfs pull",
    r"\s*dl\s+n\s*=": "UCINET DL. Export an edge list or Pajek",
    r"\s*nodedef>": "GDF. Export GEXF or an edge table",
    r"(c\b.*\n)*p (edge|sp|col|max) \d": "DIMACS. Keep only the two ends of each edge line",
    r">.*\n[A-Z*-]{20,}\n": "FASTA. Build a tree from the sequences first",
    r"(.*\n){0,5}(TY  - |PMID- )|(.*\n){0,20}?@(article|book|inproceedings|conference|misc) ?\{"
    r"|Scopus\nEXPORT DATE": "a bibliography in a format that is not read. Export it as CSV, or from Web of "
    "Science as plain text, with the cited references",
    r"%PDF-": "a PDF. Export the network as a table",
}
_OPENING_BRACKET = {"newick": "(", "gml": "[", "dot": "{"}
"""Without it, a file is a table whatever its name."""
_HEAD = 1 << 16


def detect(data: bytes, suffix: str, reading: Reading) -> str:
    """A name from FORMATS; "table" stands for matrices and SIF too, and "json" for its dialects."""
    head = data[:_HEAD].decode(errors="ignore")
    for start, kind in _UNREAD.items():
        if re.match(start, head[:1000], re.IGNORECASE):
            raise reading.error(f"this is {kind}.")
    if _XML.match(head):
        return _of_xml(head, reading)
    if _DOT.match(head):
        return "dot"
    if BANNER.match(data):
        return "mtx"
    if _OWN_TABLE.match(head):
        return "table"
    opening = _OPENING.match(head)
    top = opening[0] if opening else ""
    starts = {format: found.start() for format, sign in _SIGNS.items() if (found := sign.search(top))}
    if starts:
        return min(starts, key=starts.__getitem__)
    hint = next((format for format, suffixes in _HINTS.items() if suffix in suffixes.split()), "table")
    if _NEWICK.match(head):
        return "newick" if hint == "newick" or _is_tree(head, data) else "table"
    if _TITLED_TREE.match(head) and _TREE_END.search(data[-2000:].decode(errors="ignore")):
        return "newick"
    if _OPENING_BRACKET.get(hint, "") not in head:
        return "table"
    return "table" if hint == "json" and head.lstrip()[:1] not in "{[" else hint


def _of_xml(head: str, reading: Reading) -> str:
    root, attributes = next((tag for tag in _XML_ROOT.findall(head) if tag[0]), ("", ""))
    if root in ("graphml", "gexf"):
        return root
    if root == "graph":
        return "graphml" if "edgedefault" in attributes else "xgmml"
    if "<!ENTITY" in head:
        return "graphml"  # whose reader names the entity
    raise reading.error(
        "this XML is neither GraphML nor GEXF nor XGMML. Export one of them, or Newick for a tree."
    )


def _is_tree(head: str, data: bytes) -> bool:
    """Rather than a table whose first name starts with a bracket, as (0, 1) and (S)-malate do."""
    first, _, rest = head.strip().partition("\n")
    return (
        data[-200:].rstrip().endswith(b";")
        or ";" in first[-1:]
        or not rest
        or first.count("(") != first.count(")")
    )
