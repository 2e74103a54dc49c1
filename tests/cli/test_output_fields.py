"""Users' scripts read our JSON keys and CSV columns. Add to the pinned file freely, and take nothing out of it."""

import json
from pathlib import Path

from known import ROOT
from sampled_fronts import sampled_front
from staged import no_plots

from shipfront.formulation import save_front

PINNED = ROOT / "tests" / "data" / "output-fields.json"
COMMANDS = {
    "solve": "solve tiny-1 --out front",
    "solve, stopped": "solve tiny-1 --time-limit 0",
    "verify": "verify tiny-1 front/front.json",
    "evaluate": "evaluate demo --vessels {vessels} --speed {speed_knots} --transit {transit}",
    "evaluate --file": "evaluate tiny-1 --file front/front.csv",
    "evaluate --seasons": "evaluate demo --vessels {vessels} --speed {speed_knots} --transit {transit} --seasons 200",
    "plan": "plan tiny-1 --effort 0.05 --workers 1 --out plan",
    "instances show, a network": "instances show network-02",
    "score": "score tiny-1 front/front.csv too-good.csv",
    "compare": "compare tiny-1 tiny-2 --runs 2 --population 10 --generations 3 --workers 1 --out study",
    "score, extended": "score mine.json mine/front.csv --reference mine/front.json",
    "compare, extended": "compare mine.json --reference mine/front.json --algorithm random --runs 1 --population 10 "
    "--generations 3 --workers 1 --out extended",
    "instances list": "instances list",
    "instances show": "instances show tiny-1",
    "queue": "queue --arrivals 2 --service-days 1 --berths 3",
    "fit-arrivals": "fit-arrivals arrivals.csv",
}


def key_paths(value, path=""):
    if isinstance(value, dict) and not path.endswith("solvers"):  # Those keys name what is installed.
        return {found for key, item in value.items() for found in key_paths(item, f"{path}.{key}")}
    if isinstance(value, list) and value:
        return {found for item in value for found in key_paths(item, path)}
    return {path.lstrip(".")}


def output_fields(shipfront):
    Path("too-good.csv").write_text("cost_usd,co2_tonnes,unreliability\n30000000,80000,0\n")
    Path("arrivals.csv").write_text("arrivals\n" + "0\n1\n2\n3\n" * 15)
    instance, front = sampled_front("atlantic.biofuel")
    Path("mine.json").write_text(json.dumps(instance.to_dict()))
    save_front(front, "mine")
    point = shipfront("instances", "show", "demo", "--json").json["front"]["points"][0]
    point["transit"] = ",".join(map(str, point["transit_hours"]))
    fields = {
        name: sorted(key_paths(shipfront(*command.format(**point).split(), "--json").json))
        for name, command in COMMANDS.items()
    }
    tables = sorted([*Path().glob("*/*.csv"), *Path().glob("study/tables/*.csv"), *Path().glob("*/*/tiny-1/*/1.csv")])
    tables += [Path("extended/tables", name) for name in ("fronts.csv", "evaluations-to-reach.csv")]
    return fields | {path.as_posix(): sorted(path.read_text().partition("\n")[0].split(",")) for path in tables}


def test_every_pinned_output_field_is_still_there_and_every_new_one_is_pinned(shipfront, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with no_plots():
        assert output_fields(shipfront) == json.loads(PINNED.read_text())
