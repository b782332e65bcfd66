"""Monte Carlo studies over many channel draws."""

from .measurement import measure
from .plan import Plan, StudySettings
from .summary import Study
from .sweeps import sweep
from .variant import NetworkVariant
