import json
from fractions import Fraction

from irpbench.cli.output import print_json, print_table


def test_a_table_aligns_figures_and_defuses_control_characters(capsys):
    print_table(("name", "cost"), [("a\x1b", "1235.92"), ("[red]b", None)])
    assert capsys.readouterr().out.splitlines() == [
        "name       cost",
        "------  -------",
        "a\\x1b   1235.92",
        "[red]b        -",
    ]


def test_exact_numbers_are_json_numbers(capsys):
    print_json([Fraction("1235.92"), Fraction(4, 2)])
    assert json.loads(capsys.readouterr().out) == [1235.92, 2]
