"""The unit roundoff of 64-bit floats, in which allowances for rounding are counted."""

# One operation on floats is off by at most this share of its result. A sum of n terms is off by at most n times this
# share of their magnitudes.
ROUNDOFF = 2.0**-53
