import shutil

import pytest

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import list_inputs, read_listed

IDS = ["2.txt", "10.txt", "sport/101", "sport/empty.md"]
TEXTS = ["two\nlines", "ten", "a match", ""]


@pytest.fixture
def folder(tmp_path):
    root = tmp_path / "notes"
    (root / "sport").mkdir(parents=True)
    for name, text in zip(IDS, TEXTS, strict=True):
        (root / name).write_text(text)
    for name in ("photo.png", ".DS_Store", "blob"):
        (root / name).write_bytes(bytes(range(256)))
    return root


@pytest.mark.parametrize("zipped", [False, True])
def test_each_file_is_a_document_and_the_rest_are_named(zipped, folder, read):
    found = read(shutil.make_archive(folder, "zip", folder) if zipped else folder)
    assert (found.ids, found.texts) == (IDS, TEXTS)
    assert all(name in found.notices for name in ("photo.png", ".DS_Store", "blob"))


def test_links_cannot_loop(folder, read):
    (folder / "sport" / "up").symlink_to(folder)
    (folder / "gone.txt").symlink_to(folder / "nothing")
    found = read(folder)
    assert found.ids == IDS
    assert "up" in found.notices and "gone.txt" in found.notices


def test_a_folder_of_tables_repeats_no_notice_at_length(tmp_path, read):
    for number in range(5):
        (tmp_path / f"{number}.csv").write_text("text,n\na,1\nb,2\n")
    found = read(tmp_path)
    assert found.ids[:3] == ["0.csv:1", "0.csv:2", "1.csv:1"]
    assert found.notices.splitlines()[3:] == ["2 more files: text from column 'text'."]


def test_several_inputs_have_distinct_ids(folder, read, monkeypatch):
    monkeypatch.chdir(folder)
    assert read("2.txt", "sport").ids == ["2.txt:1", "2.txt:2", "sport/101", "sport/empty.md"]
    assert read("2.txt", "10.txt", format="document").texts == TEXTS[:2]


def test_listed_files_read_the_same_one_by_one(folder):
    batches = [batch for file in list_inputs([folder]) for batch in read_listed([file])]
    assert [(batch.ids, batch.texts) for batch in batches] == [([i], [t]) for i, t in zip(IDS, TEXTS, strict=True)]


def test_inputs_that_cannot_be_read(tmp_path, read):
    with pytest.raises(PureTopicsError, match="does not exist"):
        read(tmp_path / "missing.txt")
    (tmp_path / "a.pdf").write_text("%PDF-")
    with pytest.raises(PureTopicsError, match="no file to read.*a.pdf"):
        read(tmp_path)
    with pytest.raises(PureTopicsError, match="twice"):
        read(tmp_path / "a.pdf", tmp_path / "a.pdf")
