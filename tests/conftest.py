import pytest

from chyff.api import repeated
from chyff.engine import kept, plan


@pytest.fixture(autouse=True)
def _nothing_is_kept():
    """So that the route of a test does not depend on the calls of those before it."""
    kept._kept.cache_clear()
    plan._spent.clear()
    repeated.REQUESTS.clear()


def prefer(monkeypatch, wanted):
    """Let `auto` mean this method wherever it applies."""
    allowed = plan.methods

    def methods(quantity, method="auto"):
        found = allowed(quantity, method)
        return [wanted] if wanted in found else found

    monkeypatch.setattr(plan, "methods", methods)
    return wanted


@pytest.fixture(params=["duality", "recursion"])
def each_method(request, monkeypatch):
    return prefer(monkeypatch, request.param)


@pytest.fixture
def by_duality(monkeypatch):
    prefer(monkeypatch, "duality")
