"""The real model, where it can be had; and its download, from a stand-in for the hub's client."""

import hashlib
import sys
from pathlib import Path

import numpy as np
import pytest

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning
from puretopics.ingest.vectors import minilm_files
from puretopics.ingest.vectors.encoders import Encoder
from puretopics.options import silent

hub = pytest.importorskip("huggingface_hub")
pytest.importorskip("onnxruntime")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache, and no network."""
    monkeypatch.setattr(hub.constants, "HF_HUB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(hub.constants, "HF_HUB_OFFLINE", True)
    return tmp_path / "cache" / "models--Xenova--all-MiniLM-L6-v2" / "snapshots" / minilm_files.REVISION


def test_a_vector_does_not_depend_on_its_batch(minilm, tickets):
    texts = [*tickets.text[:30], "word " * 5000, "lone \ud800 surrogate", "\x00", "退款" * 3000]
    alone = np.vstack([minilm.encode([text]) for text in texts])
    np.testing.assert_array_equal(minilm.encode(texts), alone)
    np.testing.assert_array_equal(minilm.encode(texts[::-1], threads=2), alone[::-1])


def test_fixed_ranges_keep_the_published_model_s_vectors(minilm):
    import onnxruntime
    from tokenizers import Tokenizer

    network, words = minilm_files.read_files(may_fetch=False, notify=silent, progress=silent)
    tokenizer = Tokenizer.from_str(words.decode())
    tokenizer.no_padding()
    text = "My new card has still not arrived after two weeks."
    tokens = np.array([tokenizer.encode(text).ids], np.int64)
    inputs = {"input_ids": tokens, "attention_mask": np.ones_like(tokens), "token_type_ids": np.zeros_like(tokens)}
    published = onnxruntime.InferenceSession(network).run(None, inputs)[0][0].mean(0)
    (ours,) = minilm.encode([text])
    assert ours @ published / np.linalg.norm(ours) / np.linalg.norm(published) > 0.985


def test_a_saved_model_uses_minilm_and_never_fetches_it(minilm, run, tickets, request):
    tickets[:60].to_csv("few.csv", index=False)
    run("fit", "few.csv", "-k", 3, "--encoder", "minilm", "-o", "both.model")
    Path("minilm").mkdir()
    Path("minilm", "config.json").touch()  # The model does not mean this folder.
    model = PureTopicModel.load("both.model")
    texts = ["I paid too much money", "cannot sign in with my credentials", "shipment lost by the postman"]
    assert model.predict(texts).tolist() == model.predict(["invoice", "password", "parcel"]).tolist()
    request.getfixturevalue("cache")
    with pytest.warns(PureTopicsWarning, match='words alone.*not on this machine. Give encoder="minilm"'):
        assert PureTopicModel.load("both.model").predict(texts).tolist() == [-1, -1, -1]


def test_offline_the_error_says_what_to_do(cache, run):
    error = run("fit", "tickets.csv", "--encoder", "minilm", code=1).stderr
    assert "HF_HUB_OFFLINE is set" in error and "copy the folder" in error and "--encoder wordllama" in error


def test_files_are_fetched_once_and_checked_every_time(cache, monkeypatch):
    served = [b"weights"]
    said = []

    def download(repository, name, *, revision, force_download, tqdm_class=None):
        path = cache / name
        if force_download or not path.exists():
            cache.mkdir(parents=True, exist_ok=True)
            with tqdm_class(total=2e6, initial=1e6):
                path.write_bytes(served[0])
        return str(path)

    def read(may_fetch=True):
        said.clear()
        return minilm_files.read_files(may_fetch=may_fetch, notify=said.append, progress=said.append)

    monkeypatch.setattr(hub, "hf_hub_download", download)
    monkeypatch.setattr(minilm_files, "FILES", [minilm_files.File("model", hashlib.sha256(b"weights").hexdigest())])
    assert read() == [b"weights"] and "from Hugging Face" in said[0] and "1.0 of 2.0 MB" in said[1]
    assert read() == [b"weights"] and not said
    (cache / "model").write_bytes(b"weigh")
    with pytest.raises(PureTopicsError, match="is damaged in"):
        read(may_fetch=False)
    served[0] = b"a proxy's page"
    with pytest.raises(PureTopicsError, match="wrong checksum"):
        read()
    served[0] = b"weights"
    assert read() == [b"weights"] and "is damaged" in said[0]


def test_a_folder_called_minilm_is_meant_only_if_it_holds_a_model(folder):
    Path("minilm").mkdir()
    assert Encoder("minilm").name == "minilm"
    Path("minilm", "modules.json").touch()
    assert Path(Encoder("minilm").name).samefile(folder / "minilm") and Encoder("minilm").name != "minilm"


def test_the_extra_is_named(tickets, monkeypatch):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    with pytest.raises(PureTopicsError, match=r"\.\[semantic\]"):
        PureTopicModel(3, encoder="minilm").fit(tickets)
