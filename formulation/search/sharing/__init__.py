"""Saving a proof's state in a checkpoint, and sharing its open nodes with other processes or a cluster."""

from .batches import BatchResult
from .checkpoint import Checkpoint, open_checkpoint
from .cluster import search_on_cluster
from .processes import WorkerProcesses

__all__ = ["BatchResult", "Checkpoint", "WorkerProcesses", "open_checkpoint", "search_on_cluster"]
