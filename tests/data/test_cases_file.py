import pytest

import gustloom as gl
from gustloom.component.units import parse_quantity
from gustloom.workflow.cases_file import read_cases


def cases(text, write):
    return read_cases(write(text, "cases.csv"), ["gap", "label"])


@pytest.mark.parametrize(
    "text",
    [
        "gap [mm],label\n23.5,A\n1200,B",
        "gap [mm];label\n23,5;A\n1.200;B",
        "gap [mm];label\n23,5;A\n1\u00a0200;B",
        "gap;label\n23.5 mm;A\n1'200 mm;B",
        'gap [mm],label\n23.5,A\n"1,200",B',
        "gap,label\nmm,\n23.5,A\n1200,B",
        "gap,label\n(mm),-\n23.5,A\n1200,B",
    ],
)
def test_cases_read_the_same_however_they_were_saved(text, write):
    found = cases(text, write)
    assert [parse_quantity(case["gap"].value) for case in found] == list(map(parse_quantity, ["23.5 mm", "1200 mm"]))
    assert [case["label"].value for case in found] == ["A", "B"]


def test_text_that_is_also_a_unit_stays_a_case_and_a_point_stays_decimal(write):
    assert [case["label"].value for case in cases("label\nA\nB", write)] == ["A", "B"]
    assert cases("gap,label\n1.200,A", write)[0]["gap"].value == 1.2


@pytest.mark.parametrize("rows", ["1.200;A", "1,200;A", "1.200;A\n2,5;B\n2.5;C"])
def test_a_mark_in_doubt_is_refused(rows, write):
    with pytest.raises(gl.InputError, match=r"cases.csv:2: the \w+ in 1.200 could mark decimals or thousands"):
        cases(f"gap;label\n{rows}", write)
