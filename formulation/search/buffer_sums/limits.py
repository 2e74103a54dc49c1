"""The size of the search's records. It stands apart so that `solve` can read it without importing numba."""

# A node holds a range for every cyclic sum, and closing them takes the cube of the calls.
MAX_CALLS = 32
