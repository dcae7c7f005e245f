"""The reader of each format, and the options that apply to only some formats."""

from collections.abc import Callable
from typing import Any

from retrograph.io.context import Reading
from retrograph.io.readers import (
    dot,
    edge_table,
    gedcom,
    gml,
    lists,
    market,
    matrix,
    newick,
    nexus,
    pajek,
)
from retrograph.io.readers.draft import Draft
from retrograph.io.readers.json import cx, hif, node_link, sessions, trees
from retrograph.io.readers.xml import gexf, graphml, xgmml

READERS: dict[str, Callable[[Any, Reading], Draft]] = {
    "table": edge_table.read_cells,
    "xlsx": edge_table.read_cells,
    "records": edge_table.read_cells,
    "parquet": edge_table.read_typed,
    "works": edge_table.read_typed,
    "wos": edge_table.read_typed,
    "plink": edge_table.read_plink,
    "gedcom": gedcom.read_gedcom,
    "sif": lists.read_sif,
    "adjlist": lists.read_adjacency_list,
    "matrix": matrix.read_matrix,
    "mtx": market.read_market,
    "graphml": graphml.read_graphml,
    "gexf": gexf.read_gexf,
    "xgmml": xgmml.read_xgmml,
    "dot": dot.read_dot,
    "gml": gml.read_gml,
    "pajek": pajek.read_pajek,
    "newick": newick.read_newick,
    "nexus": nexus.read_nexus,
    "auspice": trees.read_auspice,
    "json": node_link.read_json,
    "hif": hif.read_hif,
    "cx2": cx.read_cx,
    "vosviewer": sessions.read_vosviewer,
    "microbetrace": sessions.read_microbetrace,
}
APPLIES_TO = {
    "columns": ("table", "xlsx", "records", "parquet", "works", "wos", "plink", "dataframe", "pairs"),
    "sheet": ("xlsx", "matrix"),
    "tree": ("newick", "nexus", "auspice", "graphml", "gexf", "xgmml", "gml", "pajek", "dot", "json", "cx2"),
}
