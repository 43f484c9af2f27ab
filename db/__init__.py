"""The DuckDB store, its schema and its migrations."""

from irpbench.db.errors import StoreError
from irpbench.db.query import Table
from irpbench.db.reading import Contents
from irpbench.db.store import DEFAULT_PATH, Store, require_free_name
from irpbench.db.writing import ClaimCounts

__all__ = [
    "DEFAULT_PATH",
    "ClaimCounts",
    "Contents",
    "Store",
    "StoreError",
    "Table",
    "require_free_name",
]
