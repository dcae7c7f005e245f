"""Bibliographic exports: a record for each paper, which lists its references and its authors."""
