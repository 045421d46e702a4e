def test_the_map_is_labelled_and_its_names_are_links(show, estimator, model, tokens, batch):
    page = show(model, batch(tokens))
    assert sorted(page.locator("#labels > :visible").all_text_contents()) == sorted(estimator.topic_names_)
    page.click("#labels a[href='#topic-2']")
    page.wait_for_selector("#topic-2")
