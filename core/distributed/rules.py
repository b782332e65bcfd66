"""The stopping rules of docs/methods.md, "Stopping rules".

A rule is called with a round and returns the flags (feasible, infeasible). If both are false, the
run continues. Like the methods, a rule also accepts a batch of independent problems; the arrays in
its state, `memory`, then have the problems on their first axis.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..network import Certificate, InputError, Reals, Verdict, checks
from ..sets import AnyBudgets, SeparationCertificate, separates
from .rounds import Round


@dataclass(frozen=True)
class Thresholds:
    """The tolerances of the two stopping rules.

    Parameters
    ----------
    tolerance
        The shortfall in SINR, as a fraction of the target, that the certified rule still accepts.
        It must be below 1.
    epsilon
        The paper's ε, in units of √power. A station's distance v_i has settled once it changes by
        less than this in a round.
    xi
        The paper's ξ, in units of √power. A distance that settles above this means infeasible.

    Examples
    --------
    >>> from misobeam import Run, Scenario, Thresholds
    >>> run = Run(Scenario.paper().network, 10, thresholds=Thresholds(tolerance=0.05))
    >>> run.run_to_verdict("certified", 1000) < 121  # the rounds at the default tolerance
    True
    """

    tolerance: float = 1e-3
    epsilon: float = 0.002
    xi: float = 0.1

    def __post_init__(self) -> None:
        for name in ("tolerance", "epsilon", "xi"):
            object.__setattr__(self, name, checks.positive(name, getattr(self, name)))
        if self.tolerance >= 1:
            raise InputError(f"tolerance must be below 1, got {self.tolerance:g}")

    def least_sinr(self, targets: Reals) -> Reals:
        """Compute the lowest SINRs at which the targets count as met.

        Parameters
        ----------
        targets
            The linear SINR targets, as an array of any shape.

        Returns
        -------
        ndarray
            The linear targets, each reduced by the fraction `tolerance`, in the same shape.

        Examples
        --------
        >>> import numpy as np
        >>> from misobeam import Thresholds
        >>> Thresholds(tolerance=0.1).least_sinr(np.array([10.0, 20.0])).tolist()
        [9.0, 18.0]
        """
        return targets * (1 - self.tolerance)


class Stop(NamedTuple):
    """A rule's first verdict, with the round at which it was reached."""

    round: int
    verdict: Verdict
    reason: str
    certificate: Certificate | None = None


class CertifiedRule:
    """The stopping rule whose verdicts can be verified.

    The targets are feasible once the iterate is within the budgets and reaches `least_sinr`. They
    are infeasible once a round yields a certificate of infeasibility.
    """

    label, proves = "certified", True

    def __init__(self, least_sinr: Reals, budgets: AnyBudgets, thresholds: Thresholds) -> None:
        self.memory, self.budgets, self.thresholds = least_sinr, budgets, thresholds

    def __call__(self, finished: Round) -> tuple[Any, Any]:
        met = (finished.sinr >= self.memory).all(axis=-1)
        projected = finished.claims is None or finished.claims.projects_beams
        refuted = separates(*finished.stacked, self.budgets) if projected else False
        if finished.claims:
            refuted = refuted | finished.proved
        if np.count_nonzero(met):
            met &= self.budgets.contains(finished.beams) & ~refuted
        return met, refuted

    def stop(self, finished: Round, feasible: bool) -> Stop:
        """The verdict and its reason, for the round at which this rule stopped."""
        if feasible:
            percent = 100 * self.thresholds.tolerance
            reason = f"These beams meet every target to {percent:g}%, within the budgets."
            return Stop(finished.round, Verdict.FEASIBLE, reason)
        reason = "The stations' moves prove that no beams serve every user at once."
        proof: Certificate | None = SeparationCertificate(finished.inputs, finished.projections)
        if finished.claims and finished.proved:
            proof = finished.claims.proofs[0]
            reason = "What the stations have found proves that no beams serve every user at once."
        return Stop(finished.round, Verdict.INFEASIBLE, reason, proof)


class PaperRule:
    """The paper's heuristic stopping rule.

    A station has settled when its distance v_i is within ε of the previous value, v_i*. It then
    declares the targets infeasible if v_i* > ξ, and otherwise raises a flag, which stays up. The
    targets are feasible once all flags are up.
    """

    label, proves = "paper’s", False

    def __init__(self, least_sinr: Reals, _: AnyBudgets, thresholds: Thresholds) -> None:
        self.memory = np.zeros(least_sinr.shape), np.zeros(least_sinr.shape, bool)
        self.thresholds = thresholds

    def __call__(self, finished: Round) -> tuple[Any, Any]:
        v, (v_star, flags) = finished.distances.T, self.memory
        settled = np.abs(v - v_star) < self.thresholds.epsilon
        stuck = (settled & (v_star > self.thresholds.xi)).any(axis=-1)
        flags = flags | settled
        self.memory = v, flags
        return flags.all(axis=-1) & ~stuck, stuck

    def stop(self, finished: Round, feasible: bool) -> Stop:
        """The verdict and its reason, for the round at which this rule stopped."""
        seen = "Every distance settled below ξ" if feasible else "A distance settled above ξ"
        reason = f"{seen}. This is the paper's rule of thumb, not a proof."
        return Stop(finished.round, Verdict.FEASIBLE if feasible else Verdict.INFEASIBLE, reason)


Rule = CertifiedRule | PaperRule
RULES: dict[str, type[Rule]] = {"certified": CertifiedRule, "paper": PaperRule}
