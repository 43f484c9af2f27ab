"""Whatever the bytes, each parser gives a value or our own error."""

import io
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import INSTANCE, PLAN, SKALNES, parse_plans
from tables import parsed

from irpbench.checking.plans import check_submission
from irpbench.importing.tables.parsing.table import ClaimTable
from irpbench.problem import Check, InputError, Problem, Variant
from irpbench.problem.certificate import Certificate
from irpbench.problem.formats.archives import open_archive, read_member
from irpbench.problem.formats.decoding import decode
from irpbench.problem.formats.detect import parse_problem
from irpbench.problem.formats.json_plan import certificate_to_json
from irpbench.problem.formats.json_problem import problem_to_json
from irpbench.problem.formats.strict import check_layout

PROBLEM = parse_problem(INSTANCE)
SPACED = Problem(PROBLEM.instance, Variant(min_fill="0.5", visit_spacing=((0, 1), (1, 2))))
PIECES = [
    *(b"-", b"0", b"9" * 30, b"9" * 120, b"e99", b"e-99", b"/0", b"/7", b".", b",", b";", b" "),
    *(b"\n", b"\r", b"\0", b"\xff", b"\xc2\xb2", b"\xd9\xa3", b'"', b"#", b"(", b")", b"[", b"{"),
    *(b"NaN", b"null", b"true", b"[]", b"{}", b"\\ud800", b"Day 1\n", b"=opt=", b"%"),
]


def read_instance(data):
    assert isinstance(parse_problem(decode(data, "f"), "f"), Problem)


def read_plans(data):
    with suppress(InputError):
        check_layout(data, PROBLEM.instance)
    for submission in parse_plans(decode(data, "f"), "f"):
        assert isinstance(check_submission(SPACED, submission), Check)


def read_table(data):
    assert isinstance(parsed(data, "f"), ClaimTable)


def read_archive(data):
    archive = open_archive(io.BytesIO(data), "f")
    for member in archive.infolist():
        assert len(read_member(archive, member, "f")) <= member.file_size


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


@st.composite
def mutations(draw, sample):
    data = bytearray(sample)
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.sampled_from(range(len(data) + 1)))
        length = draw(st.sampled_from([1, 0, 2, 8, len(data)]))
        data[start : start + length] = draw(st.sampled_from(PIECES) | st.binary(max_size=2))
    return bytes(data)


CERTIFICATE = Certificate.of(SPACED, parse_plans(PLAN)[0].plan, 1)
SAMPLES = {
    "instance": (read_instance, INSTANCE.encode()),
    "skalnes": (read_instance, SKALNES.encode()),
    "utf-16": (read_instance, INSTANCE.encode("utf-16")),
    "json": (read_instance, problem_to_json(SPACED).encode()),
    "plan": (read_plans, PLAN.encode()),
    "certificate": (read_plans, certificate_to_json(CERTIFICATE).encode()),
    "csv": (read_table, b'name,k,lb,ub,gap,time\n"H3low-1n5",2,12.5,13.25,5.6%,0:01:02\n'),
    "solu": (read_table, b"=opt= a 1.5\n=best= b 2\n=bestdual= b 1\n=inf= c\n"),
    "zip": (read_archive, zipped({"plan.txt": PLAN})),
}


@given(st.binary(max_size=200) | st.lists(st.sampled_from(PIECES)).map(b"".join))
def test_arbitrary_bytes(data):
    for read in (read_instance, read_plans, read_table, read_archive):
        with suppress(InputError):
            read(data)


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=200)
@given(st.data())
def test_mutated_bytes(kind, data):
    read, sample = SAMPLES[kind]
    read(sample)
    with suppress(InputError):
        read(data.draw(mutations(sample)))


@pytest.fixture(scope="module")
def workbook_parts():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["name", "ub"])
    book.active.append(["a", 1.5])
    book.save(stream)
    archive = zipfile.ZipFile(stream)
    return {name: archive.read(name) for name in archive.namelist() if "docProps" not in name}


@settings(max_examples=40)
@given(data=st.data())
def test_a_workbook_with_a_mutated_part(workbook_parts, data):
    name = data.draw(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml"]))
    with suppress(InputError):
        read_table(zipped(workbook_parts | {name: data.draw(mutations(workbook_parts[name]))}))
