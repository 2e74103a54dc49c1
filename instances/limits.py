"""Sizes past which input is refused at once. All lie well above real use."""

MAX_CALLS = 200
MAX_VOYAGES = 1000
MAX_VESSELS = 200
MAX_BERTHS = 10_000
MAX_QUEUE_CAPACITY = 100_000
MAX_HOURS = 100_000
MAX_INSTANCE_BYTES = 16 * 2**20
MAX_FRONT_BYTES = 256 * 2**20
