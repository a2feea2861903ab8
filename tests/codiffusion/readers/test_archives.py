"""Which member of a zip is the data, and files that unpack to far more than they hold."""

import bz2
import gzip
import lzma
import tracemalloc
import zipfile
from pathlib import Path

import pytest

from codiffusion import InputError, read_multiplex
from codiffusion.readers.tables import decoding, read_table

TIES = "from,to\na,b\nb,c\n"


def zipped(members, name="z.zip", method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(name, "w", method) as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return name


@pytest.mark.parametrize(
    "name",
    [
        *("./ties.csv", "./data/ties.csv", "../ties.csv", "/data/ties.csv", "data\\ties.csv"),
        *("citations.csv", "citation.csv", "citation_network.txt", "licenses.tsv", "copying.csv"),
    ],
)
def test_the_data_are_found_among_documents(name):
    others = ["./", "./README", "LICENSE.txt", "CITATION.cff", "./.DS_Store", "a/Thumbs.db"]
    others += ["__MACOSX/._ties.csv", "__MACOSX\\._ties.csv", "./~$ties.xlsx"]
    assert read_multiplex(zipped({name: TIES} | dict.fromkeys(others, ""))).size == 3


def test_a_codebook_gives_way_but_citations_are_data_like_any_other():
    assert read_multiplex(zipped({"codebook_2019.csv": "x", "ties.csv": TIES})).size == 3
    with pytest.raises(InputError, match=r"holds 'citations\.csv', 'papers\.csv'"):
        read_multiplex(zipped({"citations.csv": TIES, "papers.csv": TIES}))


def test_companions_are_found_below_a_dot():
    members = {"./x_multiplex.edges": "1 1 2 1\n1 2 3 1\n", "./x_layers.txt": "id label\n1 bus\n"}
    assert read_multiplex(zipped(members)).names == ("bus", "bus")


def written(content):
    Path("packed").write_bytes(content)
    return "packed"


PACKERS = {
    "gzip": lambda data: written(gzip.compress(data)),
    "bzip2": lambda data: written(bz2.compress(data, 1)),
    "xz": lambda data: written(lzma.compress(data, preset=0)),
    "zip": lambda data: zipped({"ties.csv": data}),
    "gzip in a zip": lambda data: zipped({"ties.csv.gz": gzip.compress(data)}),
    "workbook": lambda data: zipped({"[Content_Types].xml": "", "xl/sharedStrings.xml": data}),
}


@pytest.mark.parametrize("packer", PACKERS)
@pytest.mark.parametrize("read", [read_multiplex, lambda path: read_table(path, [])])
def test_a_tiny_file_cannot_claim_much_memory(packer, read, monkeypatch):
    monkeypatch.setattr(decoding, "_ALWAYS_UNPACKED", 2**20)
    path = PACKERS[packer](b"\n" * 2**24)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"(?i)unpack it"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


def test_a_file_that_is_packed_as_usual_is_read_at_any_size(monkeypatch):
    monkeypatch.setattr(decoding, "_ALWAYS_UNPACKED", 1000)
    text = "".join(f"{node} {node + 1}\n" for node in range(5000))
    assert read_multiplex(PACKERS["gzip"](text.encode())).size == 5001
