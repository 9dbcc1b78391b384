"""`[objective]`: which zones play which role, and by when."""

from collections.abc import Collection, Mapping
from fractions import Fraction

from certify.model.problem import Objective
from certify.reader.entry import Entry
from certify.reader.limits import MAX_VISITS
from certify.reader.suggest import did_you_mean, quote
from certify.reader.values import Values

_ROLES = ("visit", "reach", "stay", "start", "safe", "avoid")
OBJECTIVE_KEYS = (*_ROLES, "within", "every")


def read_objective(section: Entry, zones: Collection[str], values: Values) -> Objective:
    given = section.fields(OBJECTIVE_KEYS)
    labels = {role: _labels(given[role], zones) if role in given else () for role in _ROLES}
    visit, reach, stay, start, safe, avoid = labels.values()
    for role in ("reach", "stay", "safe"):
        if role in given and len(labels[role]) != 1:
            raise given[role].error("give one zone; a zone may itself be a union of boxes")
    if len(visit) > MAX_VISITS:
        raise given["visit"].error(f"at most {MAX_VISITS:,} zones can be visited")
    _check_combination(section, given, labels)
    if "visit" in given and not (visit or reach or stay):
        values.notices.append(f"{given['visit'].key} is empty, so the objective is safety alone")
    if not reach and "start" not in given:
        start = visit or stay or safe
    if not start:
        raise given.get("start", section).error("'start' must name the zone to start from")
    return Objective(
        start=start,
        visit=visit,
        reach=next(iter(reach), None),
        safe=next(iter(safe), None),
        avoid=avoid,
        stay=next(iter(stay), None),
        within=_deadline(given.get("within"), values),
        every=_deadline(given.get("every"), values),
    )


def _check_combination(
    section: Entry, given: Mapping[str, Entry], labels: Mapping[str, tuple[str, ...]]
) -> None:
    has_target = labels["visit"] or labels["reach"] or labels["stay"]
    if labels["reach"] and labels["visit"]:
        raise given["reach"].error("give 'visit' or 'reach', not both")
    if labels["reach"] and labels["stay"]:
        raise given["reach"].error(
            "give 'stay' or 'reach', not both; 'stay' alone means to come to the zone and stay"
        )
    if not (has_target or labels["safe"] or labels["avoid"]):
        raise given.get("visit", section).error(
            "give the zones to 'visit', or one to 'reach' or to 'stay' in; "
            "for safety alone, give 'safe' or 'avoid'"
        )
    if "every" in given and not labels["visit"]:
        raise given["every"].error("this bounds the time between visits, so it needs 'visit'")
    if "within" in given and not has_target:
        raise given["within"].error(
            "this bounds the time to arrive, so it needs 'visit', 'reach' or 'stay'; "
            "safety is always for ever"
        )


def _deadline(entry: Entry | None, values: Values) -> Fraction | None:
    return None if entry is None else values.allowance(entry)


def _labels(entry: Entry, zones: Collection[str]) -> tuple[str, ...]:
    labels: dict[str, None] = {}
    for item in entry.items():
        label = item.label()
        if label not in zones:
            advice = did_you_mean(label, zones) or "; there is no [zones] table"
            raise item.error(f"unknown zone {quote(label)}{advice}")
        if label in labels:
            raise item.error(f"the zone {quote(label)} is listed twice; was another one meant?")
        labels[label] = None
    return tuple(labels)
