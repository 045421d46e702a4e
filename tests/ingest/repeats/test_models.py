"""Repeated matter through the estimator and the commands."""

import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas
import pytest
from sklearn.metrics import adjusted_rand_score

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning, compare
from puretopics.advice import without_subjects
from puretopics.shards import spooled

SUBJECTS = np.arange(240) % 3


@pytest.fixture(scope="module")
def model(messy):
    return PureTopicModel(3).fit(iter(messy))


def test_the_subjects_decide_the_topics_unless_repeats_are_kept(model, messy):
    kept = PureTopicModel(3, keep_repeats=True).fit(messy)
    assert adjusted_rand_score(SUBJECTS, model.predict(messy[:240])) == 1
    assert adjusted_rand_score(SUBJECTS, kept.predict(messy[:240])) < 0.6
    assert "confidential" in set(kept.vocabulary_) - set(model.vocabulary_)
    assert not any("Discounted" in note for note in kept.notes_)


def test_every_copy_has_a_topic_and_counts_in_the_shares(model, messy):
    topics = model.predict(messy)
    assert topics.min() == 0 and model._model.documents == len(messy)
    np.testing.assert_allclose(model.weights_, np.bincount(topics) / len(messy), atol=0.02)
    assert (np.diff(model.weights_) <= 0).all()


def test_copies_of_a_document_leave_the_topics_as_they_were(clean):
    plain, copied = PureTopicModel(3).fit(clean), PureTopicModel(3).fit(clean + [clean[0]] * 120)
    assert sorted(plain.top_words()) == sorted(copied.top_words())
    np.testing.assert_allclose(copied.weights_, [200 / 360, 80 / 360, 80 / 360], atol=1e-3)


def test_the_notes_quote_what_was_discounted(model, posts, clean):
    notes = " ".join(model.notes_)
    assert "repeated text in 240 documents" in notes and '"Kind regards Alder Quay Solicitors This' in notes
    assert f'"{posts[0]}" (100)' in notes and "@handles in 440" in notes and "keep_repeats=True" in notes
    assert "% of topic 0" in notes
    assert not any("Discounted" in note for note in PureTopicModel(3).fit(clean).notes_)


def test_a_saved_model_treats_new_text_alike(clean, footers, tmp_path):
    footer = f"{footers[0]} {clean[1]}"  # Words that the model knows, of another subject.
    PureTopicModel(3).fit([f"{text} {footer}" for text in clean]).save(tmp_path / "m")
    model, short = PureTopicModel.load(tmp_path / "m"), " ".join(clean[0].split()[:3])
    np.testing.assert_array_equal(model.transform([f"{short} {footer}"]), model.transform([short]))
    assert model.assign([f"{short} {footer}"]).equals(model.assign([short]))
    assert not model.keep_repeats


def test_an_update_discounts_old_and_new_repeats(clean, footers, posts):
    model = PureTopicModel(3).fit([f"{text} {footers[0]}" for text in clean[:120]])
    later = [f"{text} {footers[number > 1]}" for number, text in enumerate(clean[120:])]
    with pytest.warns(PureTopicsWarning, match=r"lacks.*\(50 documents"):
        model.partial_fit(later + [posts[0]] * 50)
    assert not {"confidential", "newsletter"} & set(model.vocabulary_) and model._model.documents == 290
    assert sum("repeated text in 120 documents" in note for note in model.notes_) == 1
    with pytest.warns(PureTopicsWarning, match=r"lacks.*\(10 documents"):
        model.partial_fit([posts[0]] * 10)
    assert model._model.sums.documents.sum() == pytest.approx(300, abs=0.1)


def test_an_update_replaces_the_notes_on_repeats_and_no_others(clean, footers):
    model = PureTopicModel(3).fit([f"{text} {footers[0]}" for text in clean[:100]])
    assert not any("Discounted" in note for note in without_subjects(model.notes_, "repeats"))
    model._model = replace(model._model, notes=("Discounted fares are a subject here.", *model._model.notes))
    notes = model.partial_fit([f"{text} {footers[0]}" for text in clean[100:]]).notes_
    assert [note[:36] for note in notes if note.startswith("Discounted")] == [
        "Discounted fares are a subject here.",
        "Discounted repeated text in 140 docu",
        "Discounted text does not shape the t",
    ]


@pytest.mark.parametrize("jobs", [1, 2])
def test_counts_can_update_a_model_that_discounts(clean, footers, jobs):
    model = PureTopicModel(3, n_jobs=jobs).fit([f"{text} {footers[0]}" for text in clean])
    counts = np.array([[text.count(word) for word in model.vocabulary_] for text in clean[:30]])
    assert model.partial_fit(counts)._model.documents == 270


def test_check_leaves_the_copies_out(model, messy):
    result = model.check(messy)
    assert (result.documents, result.tested, result.copies, result.splits) == (440, 240, 200, ())
    assert "200 of 440 documents are copies" in str(result)


def test_compare_gives_every_method_the_same_discounted_text(messy):
    labels = [*SUBJECTS, *[None] * 200]
    frame, kept = (compare(messy, 3, labels=labels, seeds=1, lda_passes=1, keep_repeats=keep) for keep in (False, True))
    assert frame.loc["puretopics", "nmi"] == pytest.approx(1) and kept.loc["puretopics", "nmi"] < 0.7
    notes = " ".join(frame.attrs["notes"])
    assert "Discounted 200 documents" in notes and "left out of NMI, ARI and accuracy: 6." in notes


def test_a_report_counts_every_copy_and_shows_the_notes(model, messy, tmp_path):
    model.report(messy, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "440 documents" in page and "Discounted 200 documents" in page


def test_tokens_are_treated_like_text(messy):
    documents = [text.lower().split() for text in messy]
    model = PureTopicModel(3).fit(documents)
    assert adjusted_rand_score(SUBJECTS, model.predict(documents[:240])) == 1
    assert not {"confidential", "@desk_0"} & set(model.vocabulary_) and model._model.documents == 440


def test_out_of_core_and_in_any_order_the_model_is_the_same(model, messy, monkeypatch):
    monkeypatch.setattr("puretopics.ingest.read.batching.BATCH_DOCUMENTS", 50)
    monkeypatch.setattr(spooled, "TEXT_BUDGET", 0)
    monkeypatch.setattr(spooled, "COPIES_BUDGET", 0)
    other = PureTopicModel(3).fit(reversed(messy))
    assert (other.vocabulary_, other.notes_) == (model.vocabulary_, model.notes_)
    np.testing.assert_allclose(other.topic_word_, model.topic_word_, atol=1e-6)
    np.testing.assert_allclose(other.weights_, model.weights_, atol=1e-6)


def test_the_command_says_so_and_remembers_the_flag(run, messy):
    table = pandas.DataFrame({"text": messy}).to_csv(index=False)
    listing = run("fit", "-", "--input-format", "csv", "-k", 3, stdin=table).stdout
    assert "Discounted 200 documents" in listing and "--keep-repeats" in listing
    Path("messy.csv").write_text(table)
    run("fit", "messy.csv", "-k", 3, "--keep-repeats", "-o", "kept.model")
    assert "Discounted" not in run("update", "kept.model", "messy.csv").output
    assert PureTopicModel.load("kept.model").keep_repeats


def test_a_format_1_model_discounts_nothing(messy):
    model = PureTopicModel.load(Path(__file__).parents[2] / "model" / "fixtures" / "v1-robust.model")
    with pytest.warns(PureTopicsWarning, match="3 subjects that the model lacks"):
        model.partial_fit(messy)
    assert "walrus" in model.vocabulary_ and "confidential" in model.vocabulary_


def test_contact_forms_are_not_taken_for_quoted_replies(clean):
    forms = [f"Website form\nFrom: guest{row}\nTo: desk\nDate: today\n\n{text}" for row, text in enumerate(clean)]
    assert adjusted_rand_score(SUBJECTS, PureTopicModel(3).fit_predict(forms)) == 1


@pytest.mark.parametrize("damage", [{"hashes": "AAAA"}, {"passages": ""}, {"hashes": 3}, {"quotes": "yes"}])
def test_damaged_hashes_are_refused(model, tmp_path, damage):
    model.save(tmp_path / "whole")
    with zipfile.ZipFile(tmp_path / "whole") as whole, zipfile.ZipFile(tmp_path / "damaged", "w") as damaged:
        header = json.loads(whole.read("model.json"))
        header["repeats"] |= damage
        for name in whole.namelist():
            damaged.writestr(name, json.dumps(header) if name == "model.json" else whole.read(name))
    with pytest.raises(PureTopicsError, match="damaged"):
        PureTopicModel.load(tmp_path / "damaged")
