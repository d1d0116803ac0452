"""The statements of MATLAB code that cannot change a case."""

import re
from collections.abc import Set

_OPENS = re.compile(r"(?:if|for|while|switch|try)\b")
_CLOSES = re.compile(r"end(?:if|for|while|switch|function|_try_catch)?$")
_ALONE = re.compile(
    r"(?:else|otherwise|try|catch(?: \w+)?|break|continue|define_constants|clc|clear(?: all)?)$"
)
_TEST = re.compile(r"(?:if|elseif|while|switch|case)\b(?!.*\b(?:return|load|run|clear)\b)", re.DOTALL)
_READS_ONLY = re.compile(
    r"(?:save|savecase|savechgtab|disp|display|f?printf|fclose|warning|error|assert|format|case_info|printpf"
    r"|run(?:dc|u|du)?o?pf)\b"
)
_UP_TO_LAST_SET = re.compile(r".*=(?<![=<>~!]=)(?!=)", re.DOTALL)
_REACHES_VARIABLES = re.compile(r"\b(?:eval|evalc|evalin|assignin)\b")
_VARIABLE = re.compile(r"(?<![\w.])[A-Za-z]\w*")


def opens_block(statement: str) -> bool:
    return bool(_OPENS.match(statement))


def closes_block(statement: str) -> bool:
    return bool(_CLOSES.match(statement))


def leaves_alone(code: str, variables: Set[str]) -> bool:
    """Whether a statement, with its strings emptied, is sure to leave these variables as they are.

    Any unknown command may be a script, which shares the variables of its caller.
    """
    if (sets := _UP_TO_LAST_SET.match(code)) is None:
        known = code in variables or any(each.match(code) for each in (_CLOSES, _ALONE, _TEST, _READS_ONLY))
        return known and not _REACHES_VARIABLES.search(code)
    targets = _VARIABLE.findall(code, 0, sets.end())
    return variables.isdisjoint(targets) and not _REACHES_VARIABLES.search(code)
