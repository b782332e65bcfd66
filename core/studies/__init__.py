"""Monte Carlo studies over many channel draws."""

from .kernels.batches import measure_batch
from .plan import SCHEMES, Plan, StudySettings
from .pools import map_unordered
from .summary import Study
from .sweeps import sweep
from .variant import NetworkVariant
