"""The files that pypowsybl reads: how they are recognised, kept within the size limit, and loaded."""

import io
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from ruc.formats.files.source import check_size, read_bytes
from ruc.formats.native.sheet.files import list_folder
from ruc.runtime.errors import InputError
from ruc.runtime.libraries import Network, failing_as

Members = Mapping[str, bytes]
"""The files of one grid, by name."""

HEAD_BYTES = 4096
GIVE_PROFILES = "give one zip or folder with the EQ, SSH and TP profiles and the boundary set (EQ_BD, TP_BD)"
_SUFFIX_BY_MARK = {
    ".xiidm": re.compile(rb"(powsybl\.org|itesla_project\.eu)/schema/iidm"),
    ".xml": re.compile(rb"iec\.ch/TC57/"),
    ".uct": re.compile(rb"\A\W{0,8}##C"),
}
_RAW_SUBSTATION = re.compile(r"BEGIN SUBSTATION NODE DATA", re.IGNORECASE)
_DEFINED = re.compile(rb"""rdf:(?:ID|about)=["'](?:urn:uuid:)?[#_]*([^"']+)""")
_NEEDED = re.compile(
    rb"""(?:Terminal\.(ConnectivityNode|TopologicalNode)|\.(BaseVoltage))\s+rdf:resource=["'][#_]*([^"']+)"""
)
_WORKBOOK = "[Content_Types].xml"


def suffix_of(data: bytes) -> str | None:
    """The suffix by which pypowsybl knows an XIIDM, CGMES or UCTE file, or ``None`` for any other file."""
    head = data[:HEAD_BYTES].replace(b"\0", b"")
    return next((suffix for suffix, mark in _SUFFIX_BY_MARK.items() if mark.search(head)), None)


def has_substations(raw_text: str) -> bool:
    return bool(_RAW_SUBSTATION.search(raw_text))


def members_of_folder(folder: Path) -> Members:
    """The CGMES profiles in a folder."""
    files = [path for path in list_folder(folder) if path.suffix.lower() == ".xml" and path.is_file()]
    check_size(sum(path.stat().st_size for path in files), folder.name)
    return {path.name: data for path in files if suffix_of(data := read_bytes(path)) == ".xml"}


def members_of_archive(data: bytes, source: str) -> Members:
    """The grid files in a zip archive. There are none in a workbook."""
    if not (source.lower().endswith(".zip") or zipfile.is_zipfile(io.BytesIO(data))):
        return {}
    with failing_as(f"{source} is a damaged or locked archive", "zip its files again"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if _WORKBOOK in archive.namelist():
            return {}
        check_size(sum(member.file_size for member in archive.infolist()), f"{source}, unpacked,")
        members = {PurePosixPath(name).name: archive.read(name) for name in archive.namelist()}
    grids = {name: content for name, content in members.items() if suffix_of(content) and name[0] != "."}
    if not grids and source.lower().endswith(".zip"):
        raise InputError(
            f"{source} is an archive with no CGMES, XIIDM or UCTE file in it; unpack it, and any archives "
            "inside it, and give the case's own file or folder"
        )
    return grids


def load(pypowsybl: Any, members: Members, source: str) -> Network:
    """The network in some files. They are packed afresh, so that pypowsybl unpacks nothing unchecked."""
    suffixes = [suffix_of(content) or ".raw" for content in members.values()]
    if suffixes[1:] and set(suffixes) != {".xml"}:
        raise InputError(f"{source} holds more than one grid; give one of {', '.join(members)}")
    _check_boundary(members, source)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for (name, content), suffix in zip(members.items(), suffixes, strict=True):
            if b"<!ENTITY" in content.replace(b"\0", b""):
                raise InputError(f"{source}: {name} defines XML entities, which no grid needs; remove them")
            archive.writestr(
                PurePosixPath(name).stem + suffix if suffix == ".xml" else f"grid{suffix}", content
            )
    remedy = GIVE_PROFILES if ".xml" in suffixes else "export it again"
    with failing_as(f"pypowsybl cannot read {source}", remedy):
        return pypowsybl.network.load_from_binary_buffer(packed)


def _check_boundary(members: Members, source: str) -> None:
    """Where a boundary node is missing, pypowsybl would leave the line open and drop its exchange."""
    defined = {name for content in members.values() for name in _DEFINED.findall(content)}
    needed = {
        name.removeprefix(b"urn:uuid:"): ((node or voltage).decode(), member)
        for member, content in members.items()
        for node, voltage, name in _NEEDED.findall(content)
    }
    # A node-breaker model is read without its topological nodes.
    has_nodes = any(kind == "ConnectivityNode" for kind, _ in needed.values())
    for name, (kind, member) in needed.items():
        if name not in defined and not (has_nodes and kind == "TopologicalNode"):
            raise InputError(
                f"{source} lacks its boundary set or a profile: {member} needs the {kind} "
                f"{name.decode(errors='replace')}, which no file has; {GIVE_PROFILES}"
            )
