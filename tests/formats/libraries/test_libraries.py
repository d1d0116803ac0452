import json
import subprocess
import sys

import pytest

import ruc

QUIET_READ = """
import logging, sys, warnings
import ruc

def refuse_the_network(event, arguments):
    if event in ("urllib.Request", "socket.connect", "socket.getaddrinfo"):
        print(event)
        raise OSError(event)

sys.addaudithook(refuse_the_network)
warnings.simplefilter("always")
for path in sys.argv[1:]:
    assert ruc.read(path).lines
assert not logging.root.handlers and logging.root.level == logging.WARNING
assert logging.getLogger("ruc").isEnabledFor(logging.WARNING)
"""


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("library", ["pypsa", "pandapower"])
def test_reading_says_nothing_and_asks_nothing_of_the_network(library, tmp_path):
    if library == "pypsa":
        from tests.formats.libraries.pypsa_networks import triangle

        paths = [str(tmp_path / "n.nc"), str(tmp_path / "folder")]
        triangle().export_to_netcdf(paths[0])
        triangle().export_to_csv_folder(paths[1])
    else:
        from tests.formats.libraries.pandapower_nets import pp, two_towns

        paths = [str(tmp_path / "net.json")]
        pp.to_json(two_towns(), paths[0])
    done = subprocess.run([sys.executable, "-c", QUIET_READ, *paths], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


@pytest.mark.parametrize(
    ("library", "content"),
    [("pypsa", b"\x89HDF\r\n\x1a\n"), ("pandapower", json.dumps({"_class": "pandapowerNet"}).encode())],
)
def test_a_missing_library_is_named_with_its_extra(tmp_path, monkeypatch, library, content):
    monkeypatch.setitem(sys.modules, library, None)
    (tmp_path / "grid").write_bytes(content)
    with pytest.raises(ruc.InputError, match=rf'reading grid needs the extra {library} .*".\[{library}\]"'):
        ruc.read(tmp_path / "grid")


def test_other_formats_load_neither_library():
    program = (
        "import ruc, sys; ruc.read('five-bus'); sys.exit(bool({'pypsa', 'pandapower'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
