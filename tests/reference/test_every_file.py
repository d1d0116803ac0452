"""Each published file solves, switches and verifies. Those with a published optimum have their own test."""

import pytest

import ruc
from ruc.formats.psse import read_psse
from tests.marks import slow_at
from tests.oracle.cases import objective

pytestmark = pytest.mark.usefixtures("blank_reports")

FILES = {
    "matpower/{}.m": "RTS_GMLC case118Blumsack pm_case24 pm_case3_oltc_pst pm_case5 pm_case5_dc pm_case5_ext "
    "pm_case5_npg pm_case5_pwlc pm_case7_tplgy pm_frankenstein_00",
    "psse/{}": "RTS-GMLC.RAW pm_case14.raw pm_case24.raw pm_case4_3wtf_vnom0_cw2.raw pm_case5.raw "
    "pm_three_winding_test.raw pm_two-terminal-hvdc_test.raw",
    "unitcommitment-jl/{}.json.gz": "case14 case14-profiled case14-storage case14-sub-hourly ucjl-0.3 "
    "lmp_simple_test_1 lmp_simple_test_3 case118-2017-02-01",
    "egret/{}.json": "tiny_uc_tc_disconnected test_scuc_masked rts-gmlc-2020-07-15 rts-gmlc-2020-07-15-n1",
}
NAMES = [form.format(name) for form, names in FILES.items() for name in names.split()]
GAPS = {"egret/test_scuc_masked.json": 0.05}
"""A proof of 1% takes 15 times as long, and this case's optimum has its own test."""


def priced_units(path, table):
    units = read_psse(path.read_text(), path.name).units
    table.write_text("unit,price\n" + "".join(f"{g.name},{10 + 7 * n % 40}\n" for n, g in enumerate(units)))
    return table


@pytest.mark.parametrize("name", slow_at(NAMES, "unitcommitment-jl/case118-2017-02-01.json.gz"))
def test_a_published_file_solves_and_verifies(reference_data, tmp_path, name):
    path = reference_data / name
    units = priced_units(path, tmp_path / "units.csv") if name.startswith("psse") else None
    case = ruc.read(path, units=units, hours=4 if "rts-gmlc" in name else None)
    result = ruc.run(case, method="line_profit", iterations=3, gap=GAPS.get(name, 0.01), workers=1)
    assert ruc.find_faults(ruc.load_result(result.save(tmp_path / "out"))) == []
    assert objective(result, "switched") <= objective(result) + 1e-4
