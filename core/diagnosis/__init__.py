"""Why targets fail, and what would mend them."""

from .causes import Cause, Diagnosis, diagnose
