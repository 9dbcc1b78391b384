"""A margin in words."""

from collections.abc import Iterator

from certify.sets.boxes import Interval
from certify.sets.numbers import spell
from synth.falsification.run_file import toml_number
from synth.result import Limit, Margin

_TABLES = {"disturbance": "disturbances", "sensor error": "sensor_error"}


def describe_margin(margin: Margin) -> list[str]:
    is_sensor = margin.kind == "sensor error"
    subject = f"sensor error of {margin.name}" if is_sensor else f"{margin.kind} {margin.name}"
    lines = [
        f"margin of the {subject}, which the problem gives as {_range(margin, margin.stated)}:",
        f"  proved for {_range(margin, margin.proved)}",
    ]
    if margin.low:
        low, high = map(spell, margin.origin)
        lines += _end(f"with the high end at {high}, proved down to", margin.low)
        lines += _end(f"with the low end at {low}, proved up to", margin.high)
    else:
        lines += _beyond(margin.high, "  ")
    if margin.is_out_of_time:
        lines.append(
            "  the time limit cut the search short; with a higher --time-limit it may grow"
        )
    return lines


def entry_for(margin: Margin) -> str:
    """What the problem file must say to have the range that is proved."""
    table = _TABLES.get(margin.kind, "parameters")
    instead = ", in place of the constant" if margin.kind == "constant" else ""
    low, high = map(toml_number, margin.proved)
    value = high if margin.kind == "sensor error" else f"[{low}, {high}]"
    return f"{margin.name} = {value} under [{table}]{instead}"


def _end(lead: str, limit: Limit) -> Iterator[str]:
    yield f"  {lead} {spell(limit.proved)}"
    yield from _beyond(limit, "    ")


def _beyond(limit: Limit, indent: str) -> list[str]:
    if limit.broken is not None:
        return [f"{indent}at {spell(limit.broken)} a run breaks the objective ({limit.breach})"]
    if limit.is_unlimited:
        return [f"{indent}no limit was found, and nothing further was tried"]
    return [f"{indent}beyond that no proof was found, nor a run that breaks the objective"]


def _range(margin: Margin, bounds: Interval) -> str:
    low, high = bounds
    if margin.kind == "sensor error" or low == high:
        return spell(high)
    return f"[{spell(low)}, {spell(high)}]"
