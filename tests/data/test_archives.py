"""A file that is packed in a zip or gz archive."""

import gzip
import io
import zipfile
from pathlib import Path

import pytest

from mcsim.core.errors import DataError
from mcsim.data.files import grids
from mcsim.data.files.read import read_series

FILES = Path(__file__).parent / "files"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


@pytest.mark.parametrize("name", ["quarter_codes.csv", "print_titles_na.xlsx"])
def test_a_packed_file_reads_as_it_does_unpacked(write, name):
    content, expected = (FILES / name).read_bytes(), read_series(FILES / name)
    from_a_mac = {"data/": "", f"data/{name}": content, f"__MACOSX/data/._{name}": "\0"}
    assert read_series(write(zipped(from_a_mac), "a.zip")).equals(expected)
    assert read_series(write(gzip.compress(content), f"{name}.gz")).equals(expected)


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lambda content: zipped({"a.csv": content}),
        lambda content: gzip.compress(zipped({"xl/a.xml": content})),
    ],
)
def test_the_limit_holds_for_what_is_unpacked(write, monkeypatch, pack):
    monkeypatch.setattr(grids, "MAX_MEGABYTES", 1)
    with pytest.raises(DataError, match="limit of 1 MB"):
        read_series(write(pack(b"1\n" * 600_000)))


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (zipped({"a.csv": "1", "b.csv": "2"}), "a.zip", r"holds a\.csv, b\.csv\. Unpack"),
        (zipped({"a.csv": "1"}, zipfile.ZIP_BZIP2), "a.zip", "Unpack"),
        (gzip.compress(b"1\n2\n")[:-5], "a.gz", "damaged"),
        (gzip.compress(gzip.compress(b"1\n2\n")), "a.gz", "an archive"),
        (gzip.compress(b"a.csv"), "a.tar.gz", "a tar archive"),
        (gzip.compress(b"<gretldata>"), "a.gdt", "a gretl file"),
        ((FILES / "forecasting_archive.tsf").read_bytes(), "a.tsf", "a tsf file"),
    ],
    ids=range(7),
)
def test_refusals_name_the_format(write, content, name, message):
    with pytest.raises(DataError, match=message):
        read_series(write(content, name))
