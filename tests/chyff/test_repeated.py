"""A request that is kept must be the one that the call would build."""

import pytest

import chyff
from chyff.api.repeated import kept_request
from chyff.subjects.commands import ask


def test_only_equal_arguments_share_a_request():
    first = kept_request("amplitude", 4, "nlsm", order=[1, 3, 2, 4])
    assert kept_request("amplitude", 4, "nlsm", order=[1, 3, 2, 4]) is first
    order = [1, 2, 4, 3]
    kept_request("amplitude", 4, "nlsm", order=order)
    order.reverse()
    assert kept_request("amplitude", 4, "nlsm", order=order).subject.orders == ((3, 4, 2, 1),)
    for legs, other in ((4.5, order), (4, [1.5, 3, 2, 4]), (4, [[[[1]]]] * 4)):
        with pytest.raises(chyff.InputError):
            kept_request("amplitude", legs, "nlsm", order=other)
    keywords = {"form": "local", "theory": None}
    assert kept_request("numerator", 4, **keywords).subject == ask("numerator", 4, **keywords).subject
    with pytest.raises(chyff.InputError):
        kept_request("numerator", 4, theory="local", form=None)
