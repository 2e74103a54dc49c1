"""The reproduction of Wen et al. (2024)."""
