"""Certificates with parts whose graph is written by hand. Their tubes prove nothing."""

from tests.support.certificates import rule_table, trusted

FREE = ("-inf", "inf")


def spelled(box):
    return [[str(low), str(high)] for low, high in box]


def parted(parts, start, final=(), **problem):
    """A rule for each part, which is a `from`, a pattern, a post, and maybe a box for each period.

    `final` is the region of a final stage. `problem` replaces keys of the problem.
    """
    dimension = len(parts[0][0])
    following = ["s", "end"] if final else ["s"]
    everywhere = [FREE] * dimension
    stages = {"s": ([everywhere], [(everywhere, part[1], following) for part in parts])}
    document = rule_table(dimension, stages | ({"end": (final, [])} if final else {}))
    for cell, (box, pattern, post, *tube) in zip(
        document["stages"][0]["cells"], parts, strict=True
    ):
        tube = [[spelled(each)] for each in tube or [box] * len(pattern)]
        cell["parts"] = [{"from": spelled(box), "tube": tube, "post": spelled(post)}]
    document["format"] = "switchcert/2"
    document["problem"].update(problem, zones={"R": [spelled(start)]})
    document["problem"]["objective"].update(visit=[], safe=None)
    return document


def certificate_of(document):
    return trusted(document).certificate
