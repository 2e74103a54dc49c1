"""Which leg a distance is, and which rows are calls."""

import sys

import pytest

pytest.importorskip("searoute")
PORTS = ["Shanghai", "Busan", "Long Beach", "Oakland"]
LEGS = [490, 5250, 370, 5400]


def table(cells, title="Distance", ports=PORTS):
    """A fifth cell makes a closing row."""
    return [["Port", title], *zip([*ports, ports[0].upper()], cells, strict=False)]


@pytest.mark.parametrize(
    "cells",
    [
        LEGS,
        [*LEGS, ""],
        [*LEGS, 490],
        [*LEGS, 11510],
        [5400, 490, 5250, 370],
        ["-", *LEGS],
        [0, *LEGS],
        [5400, *LEGS],
        [0, 490, 5740, 6110, 11510],
        [490, 5740, 6110, 11510],
    ],
    ids=str,
)
def test_every_way_to_write_the_legs_gives_the_same_legs(column, cells):
    assert column("distance_nm", table(cells)) == LEGS


def test_an_empty_first_cell_is_looked_up_if_the_others_are_to_the_next_call(column):
    assert column("distance_nm", table(["", *LEGS[1:]])) == [pytest.approx(469, abs=1), *LEGS[1:]]


def test_without_known_ports_the_title_the_closing_row_or_the_option_decides(column, imported):
    def legs(cells, title="nm", *options):
        return column("distance_nm", table(cells, title, "ABCD"), *options)

    assert legs([4, 1, 2, 3]) == [4, 1, 2, 3]
    assert legs([4, 1, 2, 3], "Miles from last port") == legs(["", 1, 2, 3, 4]) == [1, 2, 3, 4]
    assert legs([4, 1, 2, 3], "nm", "--distances", "from-previous") == [1, 2, 3, 4]
    assert legs([0, 1, 3, 6, 10], "Cum. dist.") == [1, 2, 3, 4]
    assert "--distances from-previous" in imported(table(["", 1, 2, 3], "nm", "ABCD")).err
    assert "must be to-next or from-previous" in imported(table(LEGS), "--distances", "next").err


def test_the_option_is_obeyed_with_a_warning_and_a_title_that_the_sea_routes_contradict_is_refused(imported):
    shifted = [5400, 490, 5250, 370]
    ran = imported(table(shifted), "--distances", "to-next")
    assert [call["distance_nm"] for call in ran.json["calls"]] == shifted and "fit the sea routes better" in ran.err
    ran = imported(table(shifted, "Distance to next"))
    assert ran.status == 2 and "--distances" in ran.err


def test_legs_that_fit_both_ways_nearly_as_well_are_asked_about(imported):
    ran = imported(table([490, 481, 400], ports=["Busan", "Qingdao", "Shanghai"])[:4])
    assert ran.status == 2 and "--distances" in ran.err


def test_a_leg_far_from_the_sea_route_is_kept_with_a_warning_on_its_own_line(imported):
    ran = imported(table(["", 490, 525, 370, 5400]))
    assert ran.json["calls"][1]["distance_nm"] == 525
    assert "line 4: 525 nm from KRPUS" in ran.err.splitlines()[-1] and ran.err.count("warning") == 1
    ran = imported(table(LEGS))
    assert ran.status == 0 and "warning" not in ran.err


def test_kilometres_without_their_unit_are_asked_about(imported):
    ran = imported(table([round(1.852 * leg) for leg in LEGS]))
    assert ran.status == 2 and "distance_km" in ran.err


def test_a_table_of_legs_must_join_up_and_say_whose_hours_it_has(column, imported):
    assert column("port", "From,To,NM\nA,B,1\nB,C,2\nC,A,4\n") == ["A", "B", "C"]
    assert column("distance_nm", "From,Port,NM,Stay (h)\nA,B,1,9\nB,C,2,9\nC,A,4,9\n") == [2, 4, 1]
    assert "line 2: the leg is to 'B', but line 3 is at 'C'" in imported("From,To,NM\nA,B,1\nC,A,4\nB,C,2\n").err
    assert "may belong to either" in imported("From,To,NM,Stay (h)\nA,B,1,9\nB,A,2,9\n").err


def test_rows_that_are_out_of_their_sequence_are_refused(imported):
    assert "sort them" in imported("Seq,Port,nm\n1,A,5\n3,B,6\n2,C,7\n4,D,9\n").err
    assert imported("Seq,Port,nm\n3,A,5\n1,B,6\n2,C,7\n").status == 0


def test_a_closing_row_gives_its_stay_to_a_first_row_without_one(column):
    rows = "Port,nm,Stay (h)\nBusan,481,\nQingdao,400,18\nShanghai,490,36\nPusan (return),,30\n"
    assert column("handling_hours", rows) == [30, 18, 36]


def test_a_closing_row_with_another_stay_gets_a_warning_and_can_be_kept_as_a_call(imported, column):
    rows = "Port,nm,Stay (h)\nA,500,20\nB,400,18\nA,500,30\n"
    assert "line 4: its handling_hours of 30 is not used" in imported(rows).err
    assert column("handling_hours", rows, "--keep-line", 4) == [20, 18, 30]


CALLS = "Busan,481,36\nQingdao,400,18\nShanghai,490,36\n"


@pytest.mark.parametrize(
    "rows",
    [
        CALLS + "KCX loop,1371,90\n",
        CALLS + "Whole service,1372,\n",
        CALLS + "All ports,,90\n",
        CALLS + ",1371,90\n",
        CALLS + "Panama,1371,90\n",
        CALLS + "Round trip,7 days,\nAverage stay,,30\n----,---\nNote: local times\n",
        "KCX,1371,90\n" + CALLS,
        "Westbound\n" + CALLS.replace("18\n", "18\nWB,881,54\nEastbound\n") + "Loop,1371,90\n",
    ],
    ids=["any name", "rounded", "hours", "no name", "a port's name", "several", "on top", "sections"],
)
def test_a_row_that_sums_the_others_is_no_call(column, rows):
    assert column("port", "Port,Distance,Handling\n" + rows) == ["Busan", "Qingdao", "Shanghai"]


@pytest.mark.parametrize(
    "rows",
    [
        "Busan,481,18\nQingdao,481,18\n",
        "Hamburg,300,12\nRotterdam,250,12\nLe Havre,550,24\n",
        "Hamburg,300,12\nRotterdam,250,12\nLe Hvare,550,24\n",
        "A,100,24\nB,200,24\nC,300,24\n",
        "Oakland,370,24\nTotal Terminals,370,24\n",
    ],
    ids=["shuttle", "a port", "a misspelt port", "one column", "a terminal"],
)
def test_a_call_that_sums_the_others_by_chance_is_kept(column, rows):
    assert len(column("port", "Port,Distance,Handling\n" + rows)) == rows.count("\n")


def test_without_searoute_only_the_numbers_can_show_a_total(column, imported, monkeypatch):
    monkeypatch.setitem(sys.modules, "searoute", None)
    assert len(column("port", f"Port,Distance,Handling\n{CALLS}KCX,1371,90\n")) == 3
    ran = imported(f"Port,Distance,Handling\n{CALLS}KCX,1371,\n")
    assert ran.status == 2 and "line 5: 'KCX' has the sum" in ran.err


def test_a_total_that_looks_like_a_code_is_no_call(column):
    rows = "Code,Distance,Handling\nKRPUS,481,36\nCNTAO,400,18\nCNSHA,490,36\nCYCLE,1371,90\n"
    assert column("port", rows) == ["KRPUS", "CNTAO", "CNSHA"]


def test_a_rounded_total_is_asked_about(imported):
    ran = imported(f"Port,Distance,Handling\n{CALLS}Whole rotation,1400,96\n")
    assert ran.status == 2 and "line 5: 'Whole rotation' has about the sum" in ran.err


def test_the_particulars_under_a_table_are_no_calls(column):
    rows = f"Port,Distance,Handling\n{CALLS}Total,1371,90\n,,\nNo. of vessels,2,\nService speed,16 kn,\n"
    assert column("distance_nm", rows) == [481, 400, 490]


def test_an_unknown_name_among_real_ports_is_reported_although_it_has_its_distances(imported):
    ran = imported("Port,Distance,Handling\n" + CALLS.replace("Qingdao", "Qingdoa"))
    assert ran.status == 0 and "line 3: 'Qingdoa'" in ran.err.splitlines()[-1] and "mean CNTAO" in ran.err


def test_rows_at_sea_are_the_legs_between_the_calls(column, imported):
    rows = "Port,nm,Stay (h)\nA,,36\nAt sea,481,\nB,-,18\nSea passage,400,\nTotal,881,54\n"
    assert column("distance_nm", rows) == [481, 400] and column("handling_hours", rows) == [36, 18]
    assert "line 3: distance_nm: line 2 has one too" in imported(rows.replace("A,,", "A,12,")).err


@pytest.mark.parametrize("title", ["Leg", "Sea leg", "Leg length", "Sea passage"])
def test_a_column_called_leg_is_asked_about_unless_it_counts_them(imported, title):
    assert "call it distance_nm" in imported(f"Port,{title}\nBusan,481\nQingdao,481\n").err
    assert imported(f"Port,{title}\nBusan,1\nQingdao,2\n").status == 0


def test_two_services_in_one_table_are_refused_and_two_directions_are_not(imported):
    rows = "Service,Port,nm\n{},A,5\n,B,6\n{},C,7\n,D,9\n"
    ran = imported(rows.format("AE7", "TP2"))
    assert ran.status == 2 and "line 4: 'Service' changes from 'AE7' to 'TP2'" in ran.err
    assert imported(rows.format("AE7 WB", "AE7 EB")).status == 0


def test_a_schedule_of_two_voyages_gets_a_warning(imported):
    assert "line 5: from here on the calls repeat" in imported("Port,Distance,Handling\n" + CALLS * 2).err
    ran = imported("Port,nm\nA,5\nB,6\nC,7\nB,9\n")
    assert ran.status == 0 and "repeat" not in ran.err
