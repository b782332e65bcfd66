"""The base class for the cards of the Rate region tab."""

import param

from ..state.region import Region
from .card import Card


class RegionCard(Card):
    region: Region = param.Parameter(constant=True)  # type: ignore[assignment]
