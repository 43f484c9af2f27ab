"""Proof files: a head, a plan and one node a line, as JSON lines that may be compressed with xz."""

import codecs
import lzma
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, ClassVar

import msgspec

from irpbench.problem import limits
from irpbench.problem.convention import Convention
from irpbench.problem.errors import InputError
from irpbench.problem.formats.documents import Document, Exact, Record, Whole, parse, record_of
from irpbench.problem.formats.json_plan import plan_to_json, submission_from_json
from irpbench.problem.formats.json_problem import VariantRecord
from irpbench.problem.formats.proof_text import (
    BLANKS,
    XZ,
    lines_of,
    most_unpacked,
    plain_text,
    require_distinct_keys,
)
from irpbench.problem.formats.text import located
from irpbench.problem.numbers import spell
from irpbench.problem.plan import Plan
from irpbench.problem.proof import Proof, Relaxation

FORMAT = "irpbench-proof"
VERSION = 3
FIRST_NODE_LINE = 3

_SMALL = 2**17  # bytes of text up to which the best compression takes no time to speak of
_TOO_LARGE = 10**limits.DIGITS


class _Head(Document):
    newest: ClassVar[int] = VERSION

    instance: str
    capacities: tuple[Exact, ...]
    variant: VariantRecord
    fingerprint: str
    convention: str
    relaxation: Relaxation
    bound: Exact | None
    scale: Exact
    nodes: Whole
    hints: tuple[Whole, ...] = ()
    layers: tuple[Whole, ...] | msgspec.UnsetType = msgspec.UNSET
    tight: bool | msgspec.UnsetType = msgspec.UNSET


class Node(Record, gc=False):
    """New rows, multipliers `step`·`by` for the rows whose numbers `use` gives as gaps, and what
    follows: two children by `branch`, one if `again`, or none. `open` is a hint for resuming,
    and `memories` are those that the node sets for its subtree."""

    rows: tuple[list[Any], ...] = ()
    use: tuple[int, ...] = ()
    by: tuple[int, ...] = ()
    step: int = 1
    branch: list[Any] | None = None
    again: bool = False
    open: int | None = None
    memories: tuple[list[Any], ...] = ()

    @property
    def children(self) -> int:
        return 2 if self.branch is not None else int(self.again)


encode_node = msgspec.json.Encoder().encode
_decode_node = msgspec.json.Decoder(Node).decode


def is_proof(data: bytes) -> bool:
    """Whether a file means to be a proof, sound or damaged. We write no other single xz file."""
    return data.startswith(XZ) or f'"{FORMAT}"'.encode() in data[:1000].replace(b"\0", b"")


def write_proof(head: Proof, nodes: Iterable[bytes], *, packed: bool = True) -> Proof:
    """`head` with the file that holds it and its encoded nodes, which come in preorder."""
    document = record_of(
        head,
        _Head,
        format=FORMAT,
        instance=head.name,
        variant=record_of(head.variant, VariantRecord),
        convention=head.convention.name,
        layers=head.layers or msgspec.UNSET,
        tight=head.tight or msgspec.UNSET,
    )
    plan = b"null" if head.plan is None else "".join(plan_to_json(head.plan).split()).encode()
    lines = [msgspec.json.encode(document, enc_hook=spell), plan, *nodes]
    size = sum(map(len, lines)) + len(lines)
    if packed:
        packer = lzma.LZMACompressor(preset=6 if size < _SMALL else 1)
        data = b"".join([*(packer.compress(line + b"\n") for line in lines), packer.flush()])
    if not packed or size > most_unpacked(data):
        data = b"\n".join([*lines, b""])
    return replace(head, data=data)


def read_proof(data: bytes, file: str | None = None) -> Proof:
    """Read a proof's head and plan. Its nodes are read only by `proof_nodes`."""
    limits.check_file_size(len(data), file or "the proof")
    lines = lines_of(data, file)
    with located(file, 1):
        if b"\0" in (first := next(lines, b""))[:8]:
            raise InputError("a proof must be saved as UTF-8, and not as UTF-16 or UTF-32")
        head = parse(plain_text(first.removeprefix(codecs.BOM_UTF8)), {FORMAT: _Head})
        assert type(head.scale) is int
        _require_sound(head)
        variant, convention = head.variant.build(), Convention.named(head.convention)
    second = next(lines, b"")
    try:
        plan = None if second.strip(BLANKS) == b"null" else _plan(plain_text(second))
    except InputError as error:
        raise InputError(f"expected a plan or null: {error.cause}", file, 2) from None
    return Proof(
        head.fingerprint,
        head.instance,
        head.capacities,
        variant,
        convention,
        head.relaxation,
        head.bound,
        head.scale,
        head.nodes,
        plan,
        head.hints,
        data,
        file,
        head.version,
        head.layers or (),
        head.tight is True,
    )


def _require_sound(head: _Head) -> None:
    if limits.at_most(head.nodes, limits.PROOF_NODES, "nodes") < 1:
        raise InputError(f"a proof has at least one node, not {head.nodes}")
    if head.scale < 1:
        raise InputError(f"the scale must be a positive whole number, not {spell(head.scale)}")
    if (name := Convention.named(head.convention).name) != head.convention:
        raise InputError(f"the convention is spelt {name}")
    if head.version == 1 and (head.layers, head.tight) != (msgspec.UNSET, msgspec.UNSET):
        raise InputError("version 1 has neither `layers` nor `tight`")
    if head.version < 3 and head.relaxation == "routes":
        raise InputError(f"version {head.version} has no routes")
    if head.layers is not msgspec.UNSET:
        used = set(head.layers)
        if len(head.layers) != len(head.capacities) or used != set(range(1, len(used) + 1)):
            raise InputError("`layers` has a number from 1 for each vehicle, and skips no number")


def _plan(text: str) -> Plan:
    submission = submission_from_json(text)
    if submission.certificate is not None:
        raise InputError("this is a certificate")
    return submission.plan


def proof_nodes(proof: Proof) -> Iterator[tuple[bytes, Node]]:
    """The nodes and their lines, in preorder. The file must hold one whole tree and no more."""
    depths, count = [0], 0
    for number, line in enumerate(lines_of(proof.data, proof.file), 1):
        if number < FIRST_NODE_LINE or not (depths or line.strip(BLANKS)):
            continue
        with located(proof.file, number):
            if not depths or count == proof.nodes:
                raise InputError("the file goes on after the last node")
            node, depth = decode_node(line), depths.pop()
            limits.at_most(depth, limits.PROOF_DEPTH, "levels of nodes")
        depths += [depth + 1] * node.children
        count += 1
        yield line, node
    if depths or count != proof.nodes:
        cause = f"nodes are missing: the head announces {proof.nodes:,} and the file has {count:,}"
        cause += ", with a branch that leads nowhere" if depths else ""
        raise InputError(cause, proof.file, FIRST_NODE_LINE + count - 1)


def decode_node(line: bytes) -> Node:
    if not line.strip(BLANKS):
        raise InputError("the line is empty, but a node is due")
    try:
        node = _decode_node(line)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"the node is malformed or cut off: {str(error)[:200]}") from None
    lists = bool(node.rows) + bool(node.use) + bool(node.by) + (node.branch is not None)
    lists += bool(node.memories)
    if line.count(b":") > lists + (node.step != 1) + node.again + (node.open is not None):
        require_distinct_keys(line)  # which is slow, and needless if each colon has its own key
    if len(node.use) != len(node.by):
        raise InputError(f"{len(node.use)} rows are used, but there are {len(node.by)} multipliers")
    if node.step < 1 or min(node.use, default=0) < 0:
        raise InputError("the step must be positive, and no gap in `use` may be negative")
    if node.again and node.branch is not None:
        raise InputError("a node has either `branch` or `again`, not both")
    if node.step * max(1, max(node.by, default=0), -min(node.by, default=0)) >= _TOO_LARGE:
        raise InputError(f"a multiplier is past the limit of {limits.DIGITS} digits")
    if max(sum(node.use), abs(node.open or 0)) >= _TOO_LARGE:
        raise InputError(f"a row's number or `open` is past the limit of {limits.DIGITS} digits")
    return node
