from .folder import Export as Export
from .folder import export_instances as export_instances
