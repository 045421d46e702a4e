"""The real loading code, on a tiny model that is built here. Needs the extra `transformers`."""

import json
import shutil
import warnings
from importlib.util import find_spec

import numpy as np
import pytest

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning

# It takes seconds to import, which only the process that runs these tests should spend.
pytestmark = pytest.mark.skipif(not find_spec("sentence_transformers"), reason="needs sentence-transformers")


@pytest.fixture
def tiny(tmp_path, tickets, monkeypatch):
    import sentence_transformers as library
    import torch
    from transformers import BertConfig, BertModel, BertTokenizerFast

    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    torch.manual_seed(0)
    words = [
        "[PAD]",
        "[UNK]",
        "[CLS]",
        "[SEP]",
        "[MASK]",
        *sorted(set(" ".join(tickets.text).lower().replace(".", "").split())),
    ]
    (tmp_path / "bert").mkdir()
    (tmp_path / "bert" / "vocab.txt").write_text("\n".join(words))
    sizes = {"hidden_size": 32, "num_hidden_layers": 1, "num_attention_heads": 2, "intermediate_size": 32}
    BertModel(BertConfig(vocab_size=len(words), **sizes)).save_pretrained(tmp_path / "bert")
    BertTokenizerFast.from_pretrained(tmp_path / "bert").save_pretrained(tmp_path / "bert")
    library.SentenceTransformer(str(tmp_path / "bert")).save(str(tmp_path / "tiny"))
    return tmp_path / "tiny"


def test_a_saved_model_loads_its_encoder_from_this_machine_or_says_that_it_cannot(tiny, tickets, monkeypatch):
    import sentence_transformers as library

    model = PureTopicModel(3, encoder=str(tiny)).fit(tickets)
    model.save(tiny.parent / "model")
    loads, load = [], library.SentenceTransformer
    monkeypatch.setattr(library, "SentenceTransformer", lambda name, **how: loads.append(how) or load(name, **how))
    loaded = PureTopicModel.load(tiny.parent / "model")
    np.testing.assert_allclose(loaded.transform(tickets), model.transform(tickets), atol=1e-6)
    assert [(how["local_files_only"], how["trust_remote_code"]) for how in loads] == [(True, False)]
    shutil.rmtree(tiny)
    with pytest.warns(PureTopicsWarning, match="words alone"):
        np.testing.assert_array_equal(
            PureTopicModel.load(tiny.parent / "model").predict(tickets), model.predict(tickets)
        )


def test_a_model_with_code_of_its_own_is_refused(tiny, tickets):
    (tiny / "own.py").write_text(f"open({str(tiny / 'ran')!r}, 'w').close()")
    config = json.loads((tiny / "config.json").read_text())
    config |= {"model_type": "own", "auto_map": {"AutoConfig": "own.Config", "AutoModel": "own.Model"}}
    (tiny / "config.json").write_text(json.dumps(config))
    with pytest.raises(PureTopicsError, match="no code of its own"):
        PureTopicModel(3, encoder=str(tiny)).fit(tickets)
    assert not (tiny / "ran").exists()


def test_a_relative_folder_is_found_from_elsewhere_and_after_a_move(tiny, tickets, monkeypatch, tmp_path_factory):
    monkeypatch.chdir(tiny.parent)
    model = PureTopicModel(3, encoder="tiny").fit(tickets)
    model.save("model")
    expected = model.transform(tickets)
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    monkeypatch.chdir(elsewhere)
    shutil.copy(tiny.parent / "model", "copied")
    with warnings.catch_warnings():
        warnings.simplefilter("error", PureTopicsWarning)
        np.testing.assert_allclose(PureTopicModel.load("copied").transform(tickets), expected, atol=1e-6)
        shutil.move(tiny.parent, "moved")
        np.testing.assert_allclose(PureTopicModel.load("moved/model").transform(tickets), expected, atol=1e-6)
    with pytest.warns(PureTopicsWarning, match="folder .*tiny is not there"):
        PureTopicModel.load("copied").predict(tickets)
