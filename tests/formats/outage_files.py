"""The text of a change table, and the outages that a case has read."""


def change_table(*rows):
    return "\n".join(["function chgtab = changes", "define_constants;", "chgtab = [", *rows, "];"])


def lost(case):
    return [(outage.name, outage.lines, outage.units) for outage in case.outages]
