import gzip
import shutil

import pytest

import ruc
from ruc.formats.files import source
from tests.formats.libraries.pypsa_networks import random_network, triangle

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder, network = tmp_path_factory.mktemp("pypsa"), triangle()
    network.export_to_csv_folder(folder / "triangle")
    network.export_to_netcdf(folder / "triangle.nc")
    return folder, ruc.read(network)


@pytest.fixture
def folder(exported, tmp_path):
    return shutil.copytree(exported[0] / "triangle", tmp_path / "triangle")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.slow
def test_each_form_of_a_network_is_the_same_case_and_converts(tmp_path):
    network = random_network(0)
    network.export_to_netcdf(tmp_path / "network.nc")
    network.export_to_csv_folder(tmp_path / "network")
    case = ruc.read(network)
    assert ruc.read(tmp_path / "network.nc") == ruc.read(tmp_path / "network") == case
    ruc.write_case(case, tmp_path / "own" / "network")
    assert ruc.read(tmp_path / "own" / "network") == case


def test_netcdf_is_known_by_its_content_and_may_be_gzipped(exported, tmp_path):
    (tmp_path / "triangle").write_bytes(gzip.compress((exported[0] / "triangle.nc").read_bytes()))
    assert ruc.read(tmp_path / "triangle") == exported[1]


def test_a_folder_keeps_the_names_007_and_na_and_may_come_from_a_german_spreadsheet(exported, folder):
    assert ruc.read(folder) == exported[1]
    for path in folder.glob("*.csv"):
        path.write_text("Netz\n\n" + path.read_text().replace(",", ";").replace(".", ","), encoding="utf-16")
    (folder / "network.csv").unlink()
    assert ruc.read(folder) == exported[1]


def test_decimal_commas_under_numbered_loads_are_not_taken_for_separators(exported, folder):
    edit(folder / "loads.csv", "homes", "1")
    edit(folder / "loads-p_set.csv", "homes", "1")
    series = folder / "loads-p_set.csv"
    series.write_text(series.read_text().replace(",", ";").replace(".", ","))
    assert ruc.read(folder) == exported[1]


def test_a_series_of_one_numbered_generator_may_begin_with_gaps(folder):
    edit(folder / "generators.csv", "gas,town", "1,town")
    (folder / "generators-p_set.csv").write_text(",1\n0,\n1,\n2,40\n")
    assert ruc.read(folder).units[1].min_mw == (0, 0, 40)


def test_the_row_numbers_of_snapshots_may_have_a_gap(exported, folder):
    edit(folder / "snapshots.csv", "\n1,", "\n,")
    assert ruc.read(folder) == exported[1]


def test_a_series_of_no_components_changes_nothing(exported, folder):
    (folder / "generators-p_set.csv").write_text('""\n0\n1\n2\n')
    assert ruc.read(folder) == exported[1]


def test_an_empty_cell_may_say_nan(exported, folder):
    header, *rows = (folder / "generators.csv").read_text().splitlines()
    (folder / "generators.csv").write_text("\n".join([f"{header},sign", *(f"{row},NaN" for row in rows)]))
    assert ruc.read(folder) == exported[1]


def test_a_folder_with_units_is_rucs_own(tmp_path):
    ruc.write_case(ruc.read("five-bus"), tmp_path / "five")
    (tmp_path / "five" / "network.csv").write_text("pypsa_version\n1.0.0\n")
    assert ruc.read(tmp_path / "five").units == ruc.read("five-bus").units


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "generators.csv",
            "10.5",
            "cheap",
            "generators.csv, row 2, column marginal_cost: 'cheap' is not a number",
        ),
        ("generators.csv", "gas,", "coal,", "generators.csv, row 3: coal is there twice"),
        ("loads-p_set.csv", "200.0", "200.0\n3,1", "loads-p_set.csv: it has 4 rows for 3 snapshots"),
        ("loads-p_set.csv", "150.0", "", "load homes: p_set has a gap"),
        ("loads-p_set.csv", "150.0", "150,5", "row 3: a cell has no heading"),
        ("loads-p_set.csv", "homes", "HOMES", "HOMES is not in loads.csv; did you mean homes"),
        ("loads-p_set.csv", "homes", "homes (kW)", r"column homes \(kW\): PyPSA takes no unit"),
        (
            "generators.csv",
            "marginal_cost",
            "marginal_cost\n,,GW,,",
            r"column p_nom \(GW\): PyPSA takes no unit",
        ),
        ("snapshots.csv", "02:00", "01:00", "snapshots.csv: it must list each snapshot once"),
        ("buses.csv", "town", '"town', "quotation mark"),
    ],
)
def test_a_fault_in_a_folder_is_placed(folder, name, old, new, message):
    edit(folder / name, old, new)
    with pytest.raises(ruc.InputError, match=message):
        ruc.read(folder)


def test_a_series_that_was_sorted_is_refused(folder):
    header, *rows = (folder / "loads-p_set.csv").read_text().splitlines()
    (folder / "loads-p_set.csv").write_text("\n".join([header, *reversed(rows)]))
    with pytest.raises(ruc.InputError, match="in their order"):
        ruc.read(folder)


def test_what_a_newer_pypsa_writes_is_refused_by_any(folder):
    (folder / "generators-marginal_cost-pw.csv").write_text("name,coal\n")
    (folder / "processes.csv").write_text("name\nboiler\n")
    edit(folder / "generators.csv", "marginal_cost", "maintainable")
    edit(folder / "generators.csv", "10.5", "True")
    edit(folder / "generators.csv", "50.0", "False")
    with pytest.raises(ruc.InputError, match=r"(?s)processes.*marginal_cost: piecewise.*coal: maintainable"):
        ruc.read(folder)


def test_netcdf_that_is_cut_short_or_not_pypsas_is_refused(exported, tmp_path):
    import xarray

    (tmp_path / "cut.nc").write_bytes((exported[0] / "triangle.nc").read_bytes()[:3000])
    with pytest.raises(ruc.InputError, match=r"cut\.nc is damaged"):
        ruc.read(tmp_path / "cut.nc")
    xarray.Dataset({"wind": ("hour", [1.0])}).to_netcdf(tmp_path / "weather.nc")
    with pytest.raises(ruc.InputError, match="has no buses of PyPSA"):
        ruc.read(tmp_path / "weather.nc")


def test_netcdf_on_which_hdf5_never_returns_is_refused(exported, tmp_path, monkeypatch):
    monkeypatch.setattr("ruc.formats.pypsa.netcdf.TRIAL_S", 1.5)
    data = bytearray((exported[0] / "triangle.nc").read_bytes())
    first_text = data.index(b"GCOL") + 16  # In the heap of texts, an entry of no length leads to itself.
    data[first_text : first_text + 64] = bytes(64)
    (tmp_path / "looped.nc").write_bytes(data)
    with pytest.raises(ruc.InputError, match=r"looped\.nc is damaged"):
        ruc.read(tmp_path / "looped.nc")


def test_netcdf_that_unpacks_past_the_limit_is_refused_before_it_is_loaded(tmp_path):
    import netCDF4

    with netCDF4.Dataset(tmp_path / "large.nc", "w") as file:
        file.createDimension("buses_i", 1)
        file.createDimension("cells", source.MOST_BYTES)
        file.createVariable("buses_x", "f8", ("cells",), zlib=True)
    with pytest.raises(ruc.InputError, match="unpacked, is larger than the limit"):
        ruc.read(tmp_path / "large.nc")
