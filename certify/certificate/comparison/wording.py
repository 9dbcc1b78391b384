"""How a difference is put."""

from collections.abc import Iterator, Mapping


def differs(key: str, certified: str | None, wanted: str | None) -> str:
    return f"{key}: the certificate has {certified or 'none'}, the problem has {wanted or 'none'}"


def tables(prefix: str, certified: Mapping[str, str], wanted: Mapping[str, str]) -> Iterator[str]:
    for key in {**wanted, **certified}:
        if certified.get(key) != wanted.get(key):
            yield differs(prefix + key, certified.get(key), wanted.get(key))
