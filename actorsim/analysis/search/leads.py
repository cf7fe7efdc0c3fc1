"""By how much each rival leads the leader, judged by more than the replications that they share."""

import math
from collections.abc import Mapping

import attrs
import numpy as np

from actorsim.analysis.search.trial import Mean, Trial

_PEERS = 30
"""So many rivals lend their variance, and each counts for one degree of freedom."""
_UNLIKE = 3  # A variance so many times its peers' is of another kind, and stands alone.
_OUTLIER = 6 * 1.4826  # six standard deviations of a normal figure, in median absolute deviations
_ENOUGH_FOR_OUTLIERS = 20


def moderated(leads: Mapping[Trial, Mean]) -> dict[Trial, Mean]:
    """Shrink each lead's variance towards that of the leads nearest in size: a moderated t.

    Three replications say little of a variance, and Student's t then has tails so heavy that even
    a plain loser needs many more. Means are never shared, so a lone good design stays visible.
    """
    result = dict(leads)
    noisy = [trial for trial, lead in leads.items() if 0 < lead.sd < math.inf]
    if len(noisy) <= _PEERS:
        return result
    noisy.sort(key=lambda trial: leads[trial].value)
    variances = [leads[trial].sd ** 2 for trial in noisy]
    for index, (trial, own) in enumerate(zip(noisy, variances, strict=True)):
        first = max(0, min(index - _PEERS // 2, len(noisy) - _PEERS - 1))
        peers = sum(variances[first:index] + variances[index + 1 : first + _PEERS + 1]) / _PEERS
        if own <= _UNLIKE * peers:
            lead = leads[trial]
            pooled = (_PEERS * peers + (lead.count - 1) * own) / (_PEERS + lead.count - 1)
            # Never less than its own, so that quiet peers can't silence a noisy design.
            result[trial] = Mean(lead.value, math.sqrt(max(own, pooled)), lead.count, _PEERS)
    return result


def allowing_for_setbacks(leads: Mapping[Trial, Mean], leader: Trial) -> dict[Trial, Mean]:
    """Doubt the leads of rivals that stopped before the leader's first rare, bad replication.

    Such a rival may be the one that guards against the event. Until it has met the event, it is
    credited with what the leader has lost since, and with the leader's whole spread.
    """
    result = dict(leads)
    values = leader.objectives
    if leader.known_objective is not None or np.isfinite(values).sum() < _ENOUGH_FOR_OUTLIERS:
        return result
    excess = values - np.nanmedian(values)
    bar = max(_OUTLIER * np.nanmedian(abs(excess)), np.nanmax(excess) / 2)
    if not (setbacks := np.flatnonzero(excess > bar)).size:
        return result
    whole = Mean.of(values)
    for rival, lead in leads.items():
        if rival.count <= setbacks[0]:
            lost = max(0.0, whole.value - Mean.of(values[: rival.count]).value)
            result[rival] = attrs.evolve(lead, value=lead.value + lost, sd=max(lead.sd, whole.sd))
    return result
