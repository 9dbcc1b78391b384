"""Changes to a certificate, each named by its path."""

import json

DROP = object()


def edited(document, edits, separator="/"):
    """A copy with a new value at each path, as in "stages/0/name". `DROP` removes what is there."""
    document = json.loads(json.dumps(document))  # unlike a deep copy, this parts shared lists
    for path, value in edits.items():
        *steps, last = path.split(separator)
        holder = document
        for step in steps:
            holder = holder[_key(holder, step)]
        if value is DROP:
            del holder[_key(holder, last)]
        else:
            holder[_key(holder, last)] = value
    return document


def _key(holder, step):
    return int(step) if isinstance(holder, list) else step
