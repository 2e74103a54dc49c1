import pytest

from shipfront.instances.routes.ports import find_port, sea_route

searoute = pytest.importorskip("searoute")


def test_no_leg_goes_through_the_corinth_canal():
    piraeus, venice = find_port("Piraeus"), find_port("Venice")
    assert sea_route(piraeus, venice)[0] == pytest.approx(862, abs=1)
    assert sea_route(venice, piraeus)[0] == pytest.approx(862, abs=1)
    assert sea_route(piraeus, venice, corinth_canal=True)[0] == pytest.approx(715, abs=1)


def test_searoutes_own_network_is_left_whole():
    piraeus, venice = find_port("Piraeus"), find_port("Venice")
    sea_route(piraeus, venice)
    route = searoute.searoute([piraeus.longitude, piraeus.latitude], [venice.longitude, venice.latitude], units="naut")
    assert route.properties["length"] == pytest.approx(715, abs=1)
