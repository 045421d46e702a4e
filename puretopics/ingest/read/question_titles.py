"""What the title of a survey's column tells of it. The lists of words are model-written."""

import html
import re

from puretopics.ingest.read.column_names import count_words, fold

#: The most words of a title that only labels its column: "First name", "Country of residence".
LABEL_WORDS = 3

_QUESTION = re.compile(r"^(?:Q(?:ID)?|G\d+Q)\d|[?？؟]|^\d{1,3}[.)]\s+\D", re.IGNORECASE)
#: Only a survey tool writes these: its id for each response, and the language in which it was begun.
_TOOLS_MARK = re.compile(
    "(?:response|respondent|antwort|network|collector)id|iddelaréponse|idderespuesta|startlanguage"
)
_TOOLS_OWN = re.compile(
    "status|responsetype|responseset|distributionchannel|userlanguage|(?:start)?language|lastpage|seed|token|"
    "recipient(?:first|last)?(?:name|email)|external(?:data)?reference|customdata\\d*|sessionid|tags|"
    "(?:http)?refer+er(?:url)?|useragent|utm(?:source|medium|campaign|term|content)|"
    "(?:.*metainfo)?(?:browser|operatingsystem|resolution)|q(?:url|recaptcha|relevantid|ballotbox|datapolicy).*"
)
_INVITES = re.compile(
    r"_TEXT$|(?:^|[-\[(:]\s*)(?:other|sonstiges?|andere?s?|autres?|otr[oa]s?|outr[oa]s?|altro|inne|другое)(?![^\W\d])|"
    r"\b(?:specify|write.in|explain|elaborate|comments?|why|own words|open.ended|anything else|tell us|"
    r"please describe|warum|kommentare?|pourquoi|"
    r"précisez|commentaires?|por qué|especifi\w+|comentarios?|comentários?|perché|waarom|почему)\b|"
    "その他|其他|기타|自由|理由",
    re.IGNORECASE,
)
#: A tool gives such a title only to a box for writing in, and never to the options beside it.
_WRITE_IN = re.compile(
    r"_TEXT$|\[(?:other|comment)\]$| - (?:Text|Other \(please \w+\)(?: Comment)?)(?: \(\d+\))?$|^Other - Write In",
    re.IGNORECASE,
)
_OFFERS = re.compile(
    r"\b(?:select|choose|tick|check all|all that apply|of the following|wählen|sélectionnez|choisissez|cochez|"
    r"seleccion[ae]|marque|selecione|seleziona|выберите)\b|選択|选择",
    re.IGNORECASE,
)
_NAME = re.compile(
    r"\b(?:(?:first|last|full|sur|user|nick|vor|nach)?name|nom|prénom|nombres?|apellidos?|nome|cognome|naam|namn|navn|"
    r"imię|nazwisko|имя|фамилия|фио|الاسم|company|employer|organi[sz]ation|firma|empresa|entreprise)\b|"
    "氏名|名前|姓名|이름|성명",
    re.IGNORECASE,
)
_PLACE = re.compile(
    r"\b(?:country|city|town|state|province|region|county|location|nationality|live|based|residence|address|street|"
    r"postcode|zip|land|stadt|ort|wohnort|adresse|anschrift|pays|ville|país|ciudad|provincia|dirección|cidade|"
    r"endereço|paese|città|indirizzo|woonplaats|adres|страна|город|адрес)\b|住所|居住|都道府県|地址|城市|주소",
    re.IGNORECASE,
)


def tidy(title: str) -> str:
    """On one line, without the markup that a tool leaves in it."""
    return " ".join(html.unescape(re.sub(r"</?[a-z]+(?: [^<>]*=[^<>]*)?/?>", " ", title)).split())


def asks(title: str) -> bool:
    """Whether it is a question, a statement to respond to, or the code of one."""
    return bool(_QUESTION.search(title)) or count_words(title) > LABEL_WORDS


def marks_survey_tool(name: str) -> bool:
    return bool(_TOOLS_MARK.fullmatch(fold(name)))


def is_tools_own(name: str) -> bool:
    return bool(_TOOLS_OWN.fullmatch(fold(name)))


def invites_writing(title: str) -> bool:
    """As "Other (please specify)" and "Why?" do."""
    return bool(_INVITES.search(title))


def names_write_in(title: str) -> bool:
    return bool(_WRITE_IN.search(title))


def offers_choices(title: str) -> bool:
    return bool(_OFFERS.search(title)) and not invites_writing(title)


def mentions_name(title: str) -> bool:
    return bool(_NAME.search(_spaced(title)))


def mentions_place(title: str) -> bool:
    return bool(_PLACE.search(_spaced(title)))


def is_label(title: str) -> bool:
    return count_words(_spaced(title)) <= LABEL_WORDS and not invites_writing(title)


def _spaced(title: str) -> str:
    """With names such as "home_city" and "HomeCity" as two words."""
    return re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", title)
