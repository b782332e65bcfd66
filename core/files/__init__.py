"""Reading channels and scenarios, and writing results."""

from .ambiguity import (
    Alternative,
    Ambiguity,
    AmbiguityError,
    ReadingWarning,
    format_ambiguities,
    prefix_errors,
)
from .assigning import serving_ambiguity
from .channels import ChannelFile, Reading
from .choosing import ranked_candidates
from .disk import PathLike, content_of, write_atomically
from .levels import Level
from .limits import MAX_UPLOAD, MEGABYTE, check_bytes, upload_limit
from .loading import load_channels, load_draws, load_network
from .results import arrays_bytes, beams_bytes, csv_bytes
from .scenarios import (
    is_scenario,
    load_scenario,
    parse_scenario,
    save_scenario,
    scenario_bytes,
    split_complex,
)
from .values import VALUES
