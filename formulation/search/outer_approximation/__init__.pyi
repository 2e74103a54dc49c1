from .branch_and_bound import BranchAndBound as BranchAndBound
from .corner_branch_and_bound import CornerBranchAndBound as CornerBranchAndBound
from .extended_branch_and_bound import ExtendedBranchAndBound as ExtendedBranchAndBound
from .node import ExtendedNode as ExtendedNode
from .node import Node as Node
from .node import root_node as root_node
from .search import ModelSearch as ModelSearch
