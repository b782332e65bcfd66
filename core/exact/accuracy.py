"""How exact "exact" is. All are relative, in SINR or in a ray's length."""

ACCURACY = 4e-7  # on each side of an end from duality; finer is lost to rounding at high SNR
MET = 5 * ACCURACY  # the shortfall that counts as met, so that both sides fit with room to spare
HELD = 1.25 * ACCURACY  # the shortfall that Clarabel's beams may have at a held target
WIDEST_BRACKET = 1e-3  # a wider one is a failure, not an answer
