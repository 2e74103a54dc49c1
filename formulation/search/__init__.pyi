from .second_proof import Reproof as Reproof
from .second_proof import reprove as reprove
from .sweep import solve as solve
from .tree import Step as Step
