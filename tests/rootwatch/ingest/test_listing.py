from pathlib import Path
from unittest.mock import Mock

from rootwatch.ingest import listing
from rootwatch.ingest.file_feed import FileFeed

NAMES = ("gdp_2020.csv", "GDP_2021.csv", "gdp[1].csv", "x", ".gdp.csv", "straße_gdp.csv", "gd.csv")
PATTERNS = (
    "*", "?", "gdp*", "GDP*", "*gdp*", "*.csv", "gd?_2020.csv", "[gG][dD][pP]_202[01].csv",
    "gdp[[]1].csv", "gdp[!abcd]2020*", "*[", "straße*", "absent*", "gd.csv", "**",
)  # fmt: skip


def test_a_glob_finds_what_pathlib_finds(tmp_path):
    for folder in (tmp_path, tmp_path / "a", tmp_path / "a/b"):
        folder.mkdir(exist_ok=True)
        for name in NAMES:
            (folder / name).touch()
    listings = listing.Listings()
    for folder in ("", "a", "*", "**", "a/..", "absent"):
        for pattern in (Path(folder, name) for name in PATTERNS):
            assert sorted(listings.glob(tmp_path, pattern)) == sorted(tmp_path.glob(str(pattern)))


def test_a_glob_for_each_series_looks_at_few_names(tmp_path, monkeypatch):
    for number in range(300):
        (tmp_path / f"2020-01-15_s{number}_monthly.csv").touch()
    for name in ("fnmatch", "_index"):
        monkeypatch.setattr(listing, name, Mock(wraps=getattr(listing, name)))
    feed = FileFeed(tmp_path)
    for number in range(300):
        (found,) = feed.paths(f"*_s{number}_monthly.csv")
        assert found.name == f"2020-01-15_s{number}_monthly.csv"
        feed.free_memory()
    assert listing._index.call_count == 1
    assert listing.fnmatch.call_count < 2 * 300
