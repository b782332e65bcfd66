"""Beams and rates for a whole test set of channel draws, as arrays in and arrays out."""

from .calls import beamform, evaluate
from .results import BeamformingResult
from .runners import SCHEMES
