"""PubMed's exports: XML, or MEDLINE's tagged lines."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.decoding import Text
from puretopics.ingest.read.references import MEDLINE, read_tagged, year_of
from puretopics.ingest.read.table import Record
from puretopics.ingest.read.xml_records import xml_elements


def read_pubmed(text: Text) -> Iterator[Record]:
    if not text.head.lstrip().startswith("<"):
        return read_tagged(text, MEDLINE)
    if "<Pubmed" not in text.head and "<MedlineCitation" not in text.head:
        raise PureTopicsError(f"{text.name} is not PubMed's XML. Convert it to CSV or JSON Lines, one record a row.")
    articles = xml_elements(text.name, text.chunks, ["PubmedArticle", "PubmedBookArticle", "MedlineCitation"])
    return ((line, _columns(article)) for line, article in articles)


def _columns(article: Element) -> dict[str, str]:
    def texts(*paths: str) -> list[str]:
        """Those of the first path that has any."""
        found = next(filter(None, (article.findall(f".//{path}") for path in paths)), [])
        return [" ".join("".join(element.itertext()).split()) for element in found]

    def first(*paths: str) -> str:
        return "".join(texts(*paths)[:1])

    authors = [
        " ".join(filter(None, map(author.findtext, ("LastName", "Initials", "CollectiveName"))))
        for author in article.iter("Author")
    ]
    return {
        "id": first("PMID"),
        "title": first("ArticleTitle", "BookTitle"),
        "abstract": "\n".join(texts("Abstract/AbstractText", "AbstractText")),
        "authors": "; ".join(authors),
        "year": year_of(first("PubDate/Year", "PubDate/MedlineDate")),
        "journal": first("Journal/Title", "MedlineTA"),
        "keywords": "; ".join(texts("Keyword")),
        "mesh": "; ".join(texts("DescriptorName")),
        "type": "; ".join(texts("PublicationType")),
        "doi": first("ELocationID[@EIdType='doi']", "PubmedData/ArticleIdList/ArticleId[@IdType='doi']"),
    }
