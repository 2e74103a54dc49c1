import pytest

from shipfront.instances.routes import find_port, sea_distance_nm

searoute = pytest.importorskip("searoute")


def test_no_leg_goes_through_the_corinth_canal():
    piraeus, venice = find_port("Piraeus"), find_port("Venice")
    assert sea_distance_nm(piraeus, venice) == pytest.approx(862, abs=1)
    assert sea_distance_nm(venice, piraeus) == pytest.approx(862, abs=1)
    assert sea_distance_nm(piraeus, venice, corinth_canal=True) == pytest.approx(715, abs=1)


def test_searoutes_own_network_is_left_whole():
    piraeus, venice = find_port("Piraeus"), find_port("Venice")
    sea_distance_nm(piraeus, venice)
    route = searoute.searoute([piraeus.longitude, piraeus.latitude], [venice.longitude, venice.latitude], units="naut")
    assert route.properties["length"] == pytest.approx(715, abs=1)
