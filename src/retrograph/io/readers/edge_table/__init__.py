"""A table with one edge a row, or one case a row."""

from retrograph.io.readers.edge_table.rows import read_cells, read_edges, read_plink, read_typed

__all__ = ["read_cells", "read_edges", "read_plink", "read_typed"]
