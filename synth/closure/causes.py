"""The ways in which a graph of parts can fail to show the objective."""

_ACCOUNTS = {
    "unsafe": "a run may leave the safe zone, touch an obstacle, or stop out of place",
    "lost": "a flow has no enclosure, or may go far beyond all the zones",
    "no rule": "a reading may come for which the controller has no rule",
    "switching": "a run may break a `min_time`, or join a pair that `forbid` names",
    "cycle": "a run may go on for ever without meeting {zone}",
    "leak": "a run may leave {zone} again and again",
    "unsettled": "a run may leave {zone} after any length of time",
    "within": "a run may take {time} to meet {zone}",
    "every": "there may be {time} between two visits of {zone}",
}


def describe(cause: str, zone: str, time: str) -> str:
    return _ACCOUNTS[cause].format(zone=zone, time=time)
