"""Steering hands over boxes too, so a side that is missing must not go unnoticed."""

import pytest

from checker.boxes import common, meets, within
from tests.support.numbers import exact


@pytest.mark.parametrize("compare", [within, common, meets])
def test_boxes_of_different_dimensions_are_not_compared(compare):
    with pytest.raises(ValueError, match="shorter"):
        compare(exact((0, 1), (0, 1)), exact((0, 1)))
