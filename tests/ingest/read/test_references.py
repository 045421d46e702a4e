"""References whose text looks like their format, or whose format is not quite the standard's."""

import pytest

from puretopics.errors import PureTopicsError


@pytest.mark.parametrize(
    ("gap", "line"),
    [
        ("  ", "UK - based firms"),
        ("  ", "AD - Alzheimer's disease"),
        ("  ", "ER - positive cells"),
        ("  ", "TI - a second title"),
        (" ", "UK - based firms"),
    ],
)
def test_a_line_of_an_abstract_may_look_like_a_tag(gap, line, read, saved):
    ris = f"TY{gap}- JOUR\nTI{gap}- Rain\nAB{gap}- On\n{line}\nand more\nVL{gap}- 3\nER{gap}-\n"
    found = read(saved("a.ris", ris))
    assert (found.texts, found.metadata["VL"]) == ([f"Rain\nOn {line} and more"], ["3"])


def test_a_field_with_a_space_too_few_is_still_a_field(read, saved):
    found = read(saved("a.ris", "TY  - JOUR\nTI  - Rain\nAB - It fell\nPY - 2010\nER -\n"))
    assert (found.texts, found.metadata["year"]) == (["Rain\nIt fell"], ["2010"])


@pytest.mark.parametrize("gap", [" ", "\t"])
@pytest.mark.parametrize("banner", ["", "FN{0}Export\nVR{0}1.0\n", "FN{0}Export VR 1.0\n\n"])
def test_web_of_science_with_tabs_and_without_indents(gap, banner, read, saved):
    record = "PT{0}J\nAU{0}Lee, A\nRoy, B\nTI{0}Rain\nAB{0}On\nER stress in\nUK firms\nPT was late\nTC{0}4\nER{0}\n"
    found = read(saved("a.txt", (banner + record * 2).format(gap)))
    assert found.texts == ["Rain\nOn ER stress in UK firms PT was late"] * 2
    assert (found.metadata["authors"], found.metadata["TC"]) == (["Lee, A; Roy, B"] * 2, ["4"] * 2)


@pytest.mark.parametrize("between", ["NL  - Weather\n\nLink: none\n", "Record #2 of 3\nProvider: A\n\n", "step\n" * 30])
@pytest.mark.parametrize("gap", ["  - ", "  -  ", "\t-\t"])
def test_what_stands_between_records_is_no_record(between, gap, read, saved):
    record = f"TY{gap}JOUR\nT1{gap}Rain\nER{gap}\n"
    assert read(saved("a.txt", between + (record + between) * 3)).texts == ["Rain"] * 3


def test_a_record_needs_its_type_or_some_text(read, saved):
    ris = "TY  - JOUR\nER  -\nTI  - No type\nER  -\nTY  - BOOK\nBT  - A book\nER  -\n"
    assert read(saved("a.ris", ris)).texts == ["", "No type", "A book"]
    with pytest.raises(PureTopicsError, match="no RIS record"):
        read(saved("a.ris", "C1  - Database\n"))


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"\texttt{a} \mbox{b} \textsf{c} \textup{d} \textmd{e} \unknown{f} {\em g} \verb|h|", "a b c d e f g h"),
        (r"M\"uller \href{http://example.org/a_b}{link} on", "Müller link on"),
        (r"The \LaTeX{} and \BibTeX\ way\label{x}", "The LaTeX and BibTeX way"),
        (r"{\color{red}Red} rain", "Red rain"),
        (r"5% of $5 and M\"uller paid $10 more", "5% of $5 and Müller paid $10 more"),
        (r"\emph{From} $5-$10, or 3$ and 4$", "From $5-$10, or 3$ and 4$"),
        (r"$\alpha$ costs $5 for $\sim$10 or \$2", "α costs $5 for ∼10 or $2"),
        (r"\texttt{Half} of \sqrt", "Half of"),
    ],
)
def test_bibtex_keeps_every_word(latex, text, read, saved):
    found = read(saved("a.bib", f"@misc{{a, title = {{{latex}}}}}"))
    assert found.texts == [text]


@pytest.mark.parametrize("line", ["@home (remote) staff", "@home (remote, mostly)", "  @ann{x}", "@ noon"])
@pytest.mark.parametrize("value", ["{{We ask\n{}}}", '"We ask\n{}"'])
def test_a_line_of_a_value_may_begin_with_an_at_sign(line, value, read, saved):
    entry = f"@misc{{a, abstract = {value.format(line)}, year = 2010}}\n"
    text = "We ask " + line.strip().replace("{x}", "x")
    assert read(saved("a.bib", entry + "a stray {\n" + entry)).texts == [text] * 2


def test_a_long_value_is_converted_whole(read, saved):
    words = "rain fell " * 1200
    assert read(saved("a.bib", f"@misc{{a, title = {{\\emph{{The}} {words}}}}}")).texts == [f"The {words}".strip()]


def test_an_author_in_braces_is_one(read, saved):
    found = read(saved("a.bib", "@misc{a, title = {x}, author = {Lee, A and\n {Rain and Sons}}}"))
    assert found.metadata["authors"] == ["Lee, A; Rain and Sons"]
