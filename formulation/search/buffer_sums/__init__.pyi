from .compiling import compile_search as compile_search
from .compiling import load_search as load_search
from .limits import MAX_CALLS as MAX_CALLS
from .threads import search_sums as search_sums
