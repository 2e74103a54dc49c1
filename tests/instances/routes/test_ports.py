"""From a name, a code and a country to one port."""

import pytest

from shipfront.instances.routes.ports import gazetteer, match_port

pytest.importorskip("searoute")


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (["Los Angeles/Long Beach"], "USLAX"),
        (["Cochin (Kochi)"], "INCOK"),
        (["Ningbo-Zhoushan"], "CNNGB"),
        (["Port of Singapore (EB)"], "SGSIN"),
        (["Hai Phong"], "VNHPH"),
        (["London Gateway"], "GBLGP"),
        (["NLRTM - Rotterdam"], "NLRTM"),
        (["Portland, OR"], "USPDX"),
        (["Portland, Maine"], "USPWM"),
        (["Oakland, CA"], "USOAK"),
        (["Vancouver, CA"], "CAVAN"),
        (["Kochi India"], "INCOK"),
        (["Kochi", "", "JPN"], "JPKCZ"),
        (["Cartagena", "", "es"], "ESCAR"),
        (["Hong Kong", "", "China"], "HKHKG"),
        (["Pusan", "", "Korea, Republic of"], "KRPUS"),
        (["Sydney", "CA SYD"], "CASYD"),
        (["Shenzhen", "CNYTN"], "CNYTN"),
        (["Shanghai", "CNSGH"], "CNSHA"),
        (["Rotterdam", "RTM"], "NLRTM"),
    ],
    ids=str,
)
def test_a_row_resolves_to_its_port(row, code):
    assert match_port(*row).port.unlocode == code


@pytest.mark.parametrize(
    ("row", "named"),
    [
        (["Kochi"], ["INCOK", "JPKCZ"]),
        (["Rotterdam/Hamburg"], ["NLRTM", "DEHAM"]),
        (["Rotterdam (DEHAM)"], ["NLRTM", "DEHAM"]),
        (["Antwerp", "NLRTM"], ["BEANR", "NLRTM"]),
        (["Rotterdam", "NLAMS"], ["NLRTM", "NLAMS"]),
        (["Manzanillo, Mexico", "PAMIT"], ["MXZLO", "PAMIT"]),
        (["Kochi", "JPKCZ", "India"], ["India", "JPKCZ"]),
        (["Valencia", "", "Venezuela"], ["Venezuela", "ESVLC"]),
        (["Richmond, VA"], ["no port"]),
        (["Newark", "USNWK"], ["USNWK", "did you mean USEWR"]),
        (["", "NLRTN"], ["did you mean NLRTM"]),
        (["NLRTN"], ["did you mean NLRTM"]),
        (["Singapur"], ["did you mean SGSIN"]),
        (["Rotterdam Maasvlakte II"], ["did you mean NLRTM"]),
    ],
    ids=str,
)
def test_a_row_in_doubt_has_no_port_and_its_problem_names_the_candidates(row, named):
    match = match_port(*row)
    assert match.port is None and all(text in match.problem() for text in named)


def test_every_code_that_our_additions_lead_to_is_in_the_list():
    additions = gazetteer._additions()
    codes = " ".join([*additions["names"].values(), *additions["codes"].values(), *additions["corrections"].values()])
    assert codes.split() and set(codes.split()) <= {port.unlocode for port in gazetteer.all_ports()}


def test_a_conflict_is_only_a_warning_where_no_distance_depends_on_it(imported):
    ran = imported("Port,Code,nm\nRotterdam,DEHAM,3400\nNew York,USNYC,3400\n")
    assert ran.status == 0 and "line 2: the name 'Rotterdam' is NLRTM" in ran.err.splitlines()[-1]


def test_codes_under_port_go_with_the_names_beside_them(column):
    assert column("port", "Port,Port name\nINCOK,Kochi\nLKCMB,Colombo\n") == ["Kochi", "Colombo"]


def test_a_country_that_is_not_known_leaves_a_liner_port_in_doubt_and_a_small_one_open():
    large, small = match_port("Rotterdam", "", "Batavia"), match_port("Whitby", "", "Atlantis")
    assert large.port.unlocode == "NLRTM" and "no country that is known" in large.doubt
    assert small.port is None and "no country that is known" in small.problem()
