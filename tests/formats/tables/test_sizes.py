"""Wide tables are read, and no table takes more memory than its cells and the hours that are asked for."""


def test_a_load_table_may_have_20000_columns(one_bus):
    names = [f"bus{number}" for number in range(20_000)]
    case = one_bus(
        buses="\n".join(["name", "A", *names]),
        load=f"hour,{','.join(names)}\n1,{','.join(map(str, range(20_000)))}",
    )
    assert case.load_mw.tolist() == [[0, *range(20_000)]]
