from tests.routing.roads.conftest import sketch  # noqa: F401
