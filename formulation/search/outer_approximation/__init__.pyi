from .branch_and_bound import BranchAndBound as BranchAndBound
from .node import Node as Node
from .node import root_node as root_node
from .search import ModelSearch as ModelSearch
