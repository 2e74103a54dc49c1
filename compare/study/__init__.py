"""Running, storing and resuming studies."""
