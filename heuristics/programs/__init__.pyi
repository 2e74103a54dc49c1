from .command import find_program as find_program
from .command import split_command as split_command
from .protocol import run_program as run_program
