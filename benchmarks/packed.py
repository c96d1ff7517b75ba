"""Refusing packed tables that unpack to more than the limit of 2 GB."""

import gzip
import struct
import zipfile

import numpy as np

from benchmarks.measure import python, show

HEADER = b"lon,lat,PGA_475,PGA_2475\n"
ROWS = b"6,50,1,2\n" * 10**7  # 25 of these are 2.25 GB.
REFUSE = """
import contextlib, io, sys
from rtgis.cli import main
sys.argv[0], said = "rtgis", io.StringIO()
with contextlib.redirect_stderr(said), contextlib.suppress(SystemExit):
    main()
assert any(words in " ".join(said.getvalue().split()) for words in ("unpacks to more", "damaged")), said.getvalue()
"""


def _write_gzips(scratch):
    (scratch / "members.csv.gz").write_bytes(gzip.compress(HEADER) + gzip.compress(ROWS) * 25)
    with gzip.open(scratch / "one.csv.gz", "wb", compresslevel=1) as file:
        file.writelines([HEADER, *[ROWS] * 25])
    np.savetxt(scratch / "rows.csv", np.random.default_rng(0).uniform(0, 9, (250_000, 4)), "%.7f", ",")
    with (scratch / "varied.csv.gz").open("wb") as file:
        file.writelines([gzip.compress(HEADER), *[gzip.compress((scratch / "rows.csv").read_bytes())] * 225])


def _write_zip(path, *members):
    """Write a zip whose last member is large, and a copy which says that it is small."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for member in members[:-1]:
            archive.writestr(member, "")
        with archive.open(members[-1], "w", force_zip64=True) as file:
            file.writelines([HEADER, *[ROWS] * 25])
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, 1000)
    path.with_stem("understated").write_bytes(data)


def run(scratch):
    _write_gzips(scratch)
    _write_zip(scratch / "large.zip", "h.csv")
    _write_zip(scratch / "large.xlsx", "xl/workbook.xml", "[Content_Types].xml")
    for what, name in (
        ("a gzip of one member", "one.csv.gz"),
        ("a gzip of 26 members", "members.csv.gz"),
        ("a gzip of 1 GB of varied numbers", "varied.csv.gz"),
        ("a zip", "large.zip"),
        ("a zip that understates its size", "understated.zip"),
        ("an xlsx", "large.xlsx"),
        ("an xlsx that understates its size", "understated.xlsx"),
    ):
        cost = min(python("-c", REFUSE, "inspect", scratch / name) for _ in range(3))
        show(f"Time to refuse {what}", cost.wall, "s", maximum=2)
        show(f"Memory to refuse {what}", cost.memory, "MB", maximum=400)
