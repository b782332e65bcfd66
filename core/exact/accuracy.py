"""The tolerances of the exact solver. All are relative errors in an SINR or in a ray's length."""

# The error of each bound from the duality solvers. At high SNR, rounding rules out a smaller one.
ACCURACY = 4e-7
# A target counts as met if it is missed by less than this. It exceeds both bounds' errors together.
TARGET_TOLERANCE = 5 * ACCURACY
# Clarabel's beams may miss the target of a held user by this much.
HELD_TARGET_TOLERANCE = 1.25 * ACCURACY
# Bounds that are further apart than this are reported as an error.
MAX_BRACKET_WIDTH = 1e-3
