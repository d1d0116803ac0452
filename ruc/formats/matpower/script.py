"""The tables in the text of a MATPOWER case, which is parsed and never run."""

import re
from collections.abc import Iterator, Mapping

from ruc.formats.diagnostics import Diagnostics
from ruc.formats.matpower.statements import closes_block, leaves_alone, opens_block
from ruc.formats.matpower.table import Table, Tables

REMEDY = "load the case in MATLAB or Octave and save it with savecase, which writes plain tables"
VERSION_1_FIELDS = ("baseMVA", "bus", "gen", "branch", "areas", "gencost")

# A quote that follows a value is MATLAB's transpose, not the start of a string.
_STRING = r"""(?<![\w\])}.'])'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\""""
_COMMENT = re.compile(rf"({_STRING})|[%#].*|(\.\.\.).*")
_OUTSIDE_BRACKETS = re.compile(rf"{_STRING}|\.\.\.\n|[\[\]{{}}();,\n]")
_INSIDE_BRACKETS = re.compile(rf"""(?=['"\[\]{{}}()])(?:{_STRING}|[\[\]{{}}()])""")
_CELL = re.compile(rf"{_STRING}|\.\.\.\n|[;\n]|[^\s,;]+")
_FUNCTION = re.compile(r"function\b\s*(?:\[?\s*(\w+)\s*\]?\s*=)?")
_ASSIGNMENT = re.compile(r"([A-Za-z][\w.]*+)\s*=(?!=)(?:\s|\.\.\.)*(.*)", re.DOTALL)
_CELLSTR = re.compile(rf"cellstr\(\s*[\[{{]((?:{_STRING}|[\s,;]|\.\.\.)*+)[\]}}]\s*\)")
# ruc does not use these names, so code that sets them cannot change the case.
_SETS_NAMES = re.compile(r"\w+\.(?:(?:bus|branch)_name|gen_name(?=\s*[{(]))\s*(?:[{(][^=]*[})]\s*)?=(?!=)")
_NAME = re.compile(r"\b[A-Z][A-Z_]+\b")
_SETS_CONSTANTS = re.compile(r"\[[\w\s,.~]*\]\s*=\s*idx_")
_TOGGLE = re.compile(
    r"""(\w+)\s*=\s*toggle_(dcline|iflims|reserves)\(\s*\1\s*,\s*['"](?i:(on)|off)['"]\s*\)"""
)


def parse_script(text: str, diagnostics: Diagnostics) -> Tables:
    """The fields that the text sets to plain values. Code that could change a field is a fault."""
    tables = Tables()
    struct, depth, may_have_returned = "", 0, False
    for line, statement in _statements(_without_comments(text), diagnostics):
        if header := _FUNCTION.match(statement):
            if struct:
                break
            struct = header[1] or "mpc"
        elif statement == "return" and not depth:
            break
        elif statement == "return":
            may_have_returned = True
        elif _SETS_NAMES.match(statement):
            continue
        elif leaves_alone(_without_text(statement), _case_variables(struct, tables)):
            depth = max(depth + opens_block(statement) - closes_block(statement), 0)
        elif depth or may_have_returned:
            _refuse_code(line, statement, diagnostics)
        elif (toggle := _TOGGLE.fullmatch(statement)) and toggle[1] == (struct or "mpc"):
            tables[f"userfcn.status.{toggle[2]}"] = Table(rows=[[float(bool(toggle[3]))]])
        elif assignment := _ASSIGNMENT.match(statement):
            owner, _, name = assignment[1].partition(".")
            if owner in VERSION_1_FIELDS and not name and "version" not in tables:
                name = owner
            elif owner != (struct or "mpc"):
                name = ""
            value_line = line + statement.count("\n", 0, assignment.start(2))
            table = _literal(assignment[2], value_line, name, diagnostics) if name else None
            if table is not None:
                tables[name] = table
            elif not re.fullmatch(r"struct(\(\s*\))?", assignment[2]):
                _refuse_code(line, statement, diagnostics)
        else:
            _refuse_code(line, statement, diagnostics)
    return tables


def parse_matrix(text: str, constants: Mapping[str, int], diagnostics: Diagnostics) -> Table:
    """The one matrix that a function such as a change table returns, with ``constants`` substituted."""
    table = Table()
    for line, statement in _statements(_without_comments(text), diagnostics):
        assignment = _ASSIGNMENT.match(statement)
        if assignment and not table and assignment[2].startswith("[") and assignment[2].endswith("]"):
            inside = _NAME.sub(lambda name: str(constants.get(name[0], name[0])), assignment[2][1:-1])
            first_line = line + statement.count("\n", 0, assignment.start(2))
            table = _matrix(inside, first_line, assignment[1], diagnostics)
        elif not (_FUNCTION.match(statement) or statement == "return" or _is_idle(statement)):
            code = statement.partition("\n")[0][:70]
            diagnostics.fault(
                f"line {line}", f"`{code}` is code, and is not run; save the table with savechgtab"
            )
    return table


def _case_variables(struct: str, tables: Tables) -> set[str]:
    return {struct or "mpc", *(() if "version" in tables else VERSION_1_FIELDS)}


def _is_idle(statement: str) -> bool:
    """Whether a statement beside a change table sets nothing but MATPOWER's constants."""
    code = _without_text(statement)
    if "=" in code:
        return bool(_SETS_CONSTANTS.match(code))
    return not opens_block(code) and leaves_alone(code, set())


def _without_text(statement: str) -> str:
    return re.sub(_STRING, "''", statement) if "'" in statement or '"' in statement else statement


def _refuse_code(line: int, statement: str, diagnostics: Diagnostics) -> None:
    code = statement.partition("\n")[0][:70]
    diagnostics.fault(f"line {line}", f"`{code}` is code that can change the case, and is not run; {REMEDY}")


def _without_comments(text: str) -> str:
    """The code without its comments, with the line numbers unchanged."""
    lines = text.split("\n")
    depth = 0
    for index, line in enumerate(lines):
        if depth or "%" in line or "#" in line or "..." in line:
            mark = line.strip()
            depth += mark in ("%{", "#{")
            lines[index] = "" if depth else _COMMENT.sub(lambda found: found[1] or found[2] or "", line)
            depth -= depth > 0 and mark in ("%}", "#}")
    return "\n".join(lines) + "\n"


def _statements(code: str, diagnostics: Diagnostics) -> Iterator[tuple[int, str]]:
    """Each statement with the line on which it begins."""
    start = position = depth = 0
    line = 1
    while mark := (_INSIDE_BRACKETS if depth else _OUTSIDE_BRACKETS).search(code, position):
        position = mark.end()
        if mark[0] in ("[", "{", "("):
            depth += 1
        elif mark[0] in ("]", "}", ")"):
            depth = max(depth - 1, 0)
        elif mark[0] in (";", ",", "\n"):
            if statement := code[start : mark.start()].strip():
                yield line, statement
            line += code.count("\n", start, position)
            start = position
    if depth:
        diagnostics.fault(f"line {line}", "a bracket opens here and never closes; is the file cut short?")
        diagnostics.stop_if_faulty()


def _literal(value: str, line: int, name: str, diagnostics: Diagnostics) -> Table | None:
    """A literal value as a table, or ``None`` for an expression."""
    if value.endswith(("]'", "}'", "].'", "}.'")):
        return _transposed(_literal(value[:-1].removesuffix("."), line, name, diagnostics), line)
    if names := _CELLSTR.fullmatch(value):
        return _cells(names[1])
    if value.startswith("[") and value.endswith("]"):
        inside = value[1:-1]
        return _cells(inside) if "'" in inside or '"' in inside else _matrix(inside, line, name, diagnostics)
    if value.startswith("{") and value.endswith("}"):
        return _cells(value[1:-1])
    if re.fullmatch(_STRING, value):
        return _cells(value)
    return Table(rows=[[float(value)]], lines=[line]) if _is_number(value) else None


def _transposed(table: Table | None, line: int) -> Table | None:
    if table is None or len({*map(len, table.rows), *map(len, table.texts)}) > 1:
        return None
    rows = [list(column) for column in zip(*table.rows, strict=True)]
    return Table(rows, [list(column) for column in zip(*table.texts, strict=True)], [line] * len(rows))


def _matrix(inside: str, first_line: int, name: str, diagnostics: Diagnostics) -> Table:
    table = Table()
    carried, continued = "", 0
    for line, text in enumerate(inside.replace(",", " ").split("\n"), first_line):
        if text.endswith("..."):
            carried += text[:-3] + " "
            continued += 1
            continue
        for row in (carried + text).split(";"):
            if words := row.split():
                table.rows.append(_numbers(words, line - continued, name, diagnostics))
                table.lines.append(line - continued)
        carried, continued = "", 0
    return table


def _numbers(words: list[str], line: int, name: str, diagnostics: Diagnostics) -> list[float]:
    try:
        return list(map(float, words))
    except ValueError:
        word = next(word for word in words if not _is_number(word))
        diagnostics.fault(f"line {line}, {name}", f"`{word[:40]}` is not a number; correct it, or {REMEDY}")
        return [float(word) if _is_number(word) else 0.0 for word in words]


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def _cells(inside: str) -> Table:
    rows: list[list[str]] = [[]]
    for word in _CELL.findall(inside):
        if word in (";", "\n"):
            rows.append([])
        elif word[0] in "'\"":
            rows[-1].append(word[1:-1].replace(word[0] * 2, word[0]))
        elif word != "...\n":
            rows[-1].append(word)
    return Table(texts=[row for row in rows if row])
