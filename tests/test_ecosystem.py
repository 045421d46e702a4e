import pytest

from puretopics import PureTopicModel, PureTopicsError, simulate

pytest.importorskip("pyLDAvis")


@pytest.fixture
def view_with(tmp_path, monkeypatch):
    """Calls `to_pyldavis` where pip's records name the given version."""

    def view(version):
        record = tmp_path / f"pyLDAvis-{version}.dist-info"
        record.mkdir()
        (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: pyLDAvis\nVersion: {version}\n")
        monkeypatch.syspath_prepend(tmp_path)
        counts = simulate(2, 50, 300).counts
        return PureTopicModel(2).fit(counts).to_pyldavis(counts)

    return view


@pytest.mark.parametrize("version", ["2.1.2", "3.4", "3.4.0", "3.4.0.post2"])
def test_an_old_pyldavis_is_refused_with_the_remedy(view_with, version):
    with pytest.raises(PureTopicsError, match=f'{version} is installed.*pip install "pyLDAvis>=3.4.1"'):
        view_with(version)


@pytest.mark.parametrize("version", ["3.4.1", "3.10.0"])
def test_a_later_pyldavis_is_used(view_with, version):
    assert view_with(version).topic_order == [0, 1]
