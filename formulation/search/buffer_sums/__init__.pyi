from .compiling import compile_search as compile_search
from .compiling import load_search as load_search
from .threads import search_sums as search_sums
