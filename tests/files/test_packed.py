"""A packed table past the limit is refused without being unpacked into memory."""

import gzip
import struct
import tracemalloc
import zipfile
from contextlib import contextmanager

import numpy as np
import openpyxl  # noqa: F401  Loaded here, so that its memory is not counted.
import pytest

import rtgis
from rtgis.files.tables import containers, read_table

HEADER, ROWS = b"lon,lat,a,b\n", b"6,50,1,2\n" * 10**6


@contextmanager
def refused_in_little_memory(words):
    tracemalloc.start()
    try:
        with pytest.raises(rtgis.InputError, match=words):
            yield
        assert tracemalloc.get_traced_memory()[1] < len(ROWS)
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("is_zipped", [False, True])
def test_a_gzip_of_many_members_whose_trailer_has_only_the_last(tmp_path, is_zipped):
    data = gzip.compress(HEADER) + gzip.compress(ROWS) * 250 + gzip.compress(b"6,50,1,2\n")
    with zipfile.ZipFile(tmp_path / "h.zip", "w") as archive:
        archive.writestr("h.csv", data)
    (tmp_path / "h.gz").write_bytes(data)
    with refused_in_little_memory(r"by its first \d\d\d? MB, unpacks to more than 2,048 MB"):
        read_table(tmp_path / ("h.zip" if is_zipped else "h.gz"))


def test_a_gzip_whose_trailer_is_false(tmp_path, monkeypatch):
    monkeypatch.setattr(containers, "MAX_BYTES", 2**23)
    (tmp_path / "h.gz").write_bytes(gzip.compress(HEADER + ROWS)[:-4] + struct.pack("<I", 2**22))
    with refused_in_little_memory("unpacks to more than 8 MB"):
        read_table(tmp_path / "h.gz")


def test_a_gzip_within_the_limit_whose_start_packs_better_than_its_end(tmp_path, monkeypatch):
    monkeypatch.setattr(containers, "MAX_BYTES", 2**20)
    monkeypatch.setattr(containers, "_CHUNKS_PER_LOOK", 1)
    varied = "".join(f"6,50,1,{value}\n" for value in np.random.default_rng(0).random(20_000))
    (tmp_path / "h.gz").write_bytes(gzip.compress(HEADER + ROWS[: 9 * 50_000] + varied.encode()))
    assert len(read_table(tmp_path / "h.gz")) == 70_000


@pytest.mark.parametrize("member", ["h.csv", "[Content_Types].xml"], ids=["zip", "xlsx"])
@pytest.mark.parametrize(("declared", "words"), [(1000, "damaged"), (3 * 2**30, "unpacks to more than 2,048 MB")])
def test_a_zip_or_a_workbook_by_its_declared_size(tmp_path, member, declared, words):
    with zipfile.ZipFile(tmp_path / "h", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member, HEADER + ROWS)
    data = bytearray((tmp_path / "h").read_bytes())
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, declared)
    (tmp_path / "h").write_bytes(data)
    with refused_in_little_memory(words):
        read_table(tmp_path / "h")


def test_a_zipped_layer(tmp_path, monkeypatch):
    monkeypatch.setattr(containers, "MAX_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "h.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("h.geojson", ROWS)
    with pytest.raises(rtgis.InputError, match="unpacks to more than 1 MB"):
        rtgis.read_hazard(tmp_path / "h.zip")
