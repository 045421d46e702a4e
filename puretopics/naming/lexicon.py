"""Words that have a special part in names. Needs the standard library alone."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


#: English words that help to tell topics apart, or turn up in other languages, but say nothing of a subject.
FILLERS = _words(
    """a i s the of and to for is mr mrs ms dr said says say told using tried trying try getting going got need needs
    want wanted just think thought keeps please thanks hi hello ago today yesterday tomorrow tonight approximately
    located based cent like really know quot amp lt gt nbsp rt im ive reuters ap afp lol whats found could would will
    monday tuesday wednesday thursday friday saturday sunday"""
)
PARTICLES = _words("up out off down back away in on")
DETERMINERS = _words("a an the my our your his her its their this these some any each every another")
#: They add nothing to a heading: "Reset passcode".
POSSESSIVES = _words("my our your")
#: The stop words that an English heading may have inside it. With any other it is a piece of a sentence.
LINKS = _words(
    """a an the my our your of and for to in on at by with from about against is are was were be been has have
    does do did too de"""
)
#: What comes after one of these is mostly a verb, or else an adjective.
BEFORE_VERBS = _words(
    """i we you they he she it to can could will would should may might must not is are was were be been am has
    have had who which very so too please"""
)
#: English words that no heading starts or ends with: they are true of any subject, or belong to a genre's formulas.
VAGUE = _words(
    """thing way lot bit couple kind sort make use used come came went look know known let able sure possible different
    various certain good great best better nice big little real right called named include including given
    recent recently currently actually especially highly approach propose proposed novel extensive paper present
    existing demonstrate result method achieve introduce outperform state-of-the-art experiment study finding
    significant significantly abstract author conclusion aim article write wrote percent million billion born
    question answer help helped tell ask asked happen happened feel felt mean regarding kindly dear regards"""
)
#: These are fine in a longer heading, but say too little alone.
WEAK = _words(
    """year month week day night time hour minute people person man woman world place side part work working new
    old long high low top number case point problem issue error system model data information user group company
    set type form level end area use change need request name list state report amount today home life
    total later friend message item option detail status step morning afternoon evening weekend"""
)
#: Common English adjectives and verbs with no ending that shows it. Alone, they name no subject.
NO_SUBJECTS = _words(
    """worth free small large huge short full empty fast slow quick easy hard bad poor wrong correct fine fresh hot cold
    cheap clean late early extra multiple second first last next final main major open close happy worse
    twice save cut add buy sell send pay leave wait stop start run keep hold join find give take put bring get go see
    watch read try turn move lose lost win eat sent paid bought love hate enjoy accept receive create allow"""
)
#: General headings that gather others, and say too little of one topic.
LOOSE_HEADINGS = frozenset({"Places", "Society", "Work", "Home and lifestyle"})
#: Their parts are specialities, whose words mean other things elsewhere: "adaptation", "speaker".
FIELDS_OF_RESEARCH = frozenset({"Science", "Artificial intelligence"})
#: `WEAK` in other languages: measures, times, and the words of any report.
WEAK_ELSEWHERE = _words(
    """prozent euro millionen milliarden mio jahr jahre jahren tag tage woche monat uhr zeit menschen angaben teil ende
    fall frage procent miljoen jaar dagen mensen pourcent euros millions milliards an ans année années jour jours fois
    mois temps gens personnes chose ciento millones año años día días vez veces mes meses tiempo personas cosa caso
    milhões ano anos dia dias vezes mês tempo pessoas coisa hoje milioni anno anni giorno giorni volta mesi persone
    процентов рублей год года году лет день дней раз время человек 정말 항상 요즘 너무 조금 아주 진짜 그냥"""
)
ADJECTIVE_ENDINGS = ("ly", "ed", "ous", "ful", "less", "able", "ible", "ical", "ional", "ish", "est")

#: Each is counted as "not".
ENGLISH_NOTS = _words("not cannot cant dont doesnt didnt isnt wasnt hasnt havent wont couldnt arent never")
#: These negate a whole noun phrase: "no side effects".
ENGLISH_NOS = _words("no nothing without unable")
_NEGATIONS = {
    "de": "nicht kein keine keinen keiner nichts nie ohne",
    "nl": "niet geen niets nooit zonder",
    "fr": "pas aucun aucune rien jamais sans",
    "es": "no nada nunca sin ningún ninguna",
    "pt": "não nada nunca sem nenhum nenhuma",
    "ca": "no res mai sense",
    "it": "non niente nessun nessuna mai senza",
    "sv": "inte ingen inga inget aldrig utan",
    "da": "ikke ingen intet aldrig uden",
    "no": "ikke ingen aldri uten",
    "fi": "ei en ilman",
    "pl": "nie brak bez",
    "ru": "не нет без",
    "uk": "не немає без",
    "ar": "لا لم لن ليس بدون",
    "hi": "नहीं",
    "id": "tidak belum bukan tanpa",
    "vi": "không chưa",
    "zh": "不 没 沒 无 無 未",
    "ko": "안 못",
}
_ANDS = {
    "en": " and ",
    "de": " und ",
    "nl": " en ",
    "fr": " et ",
    "es": " y ",
    "pt": " e ",
    "it": " e ",
    "sv": " och ",
    "da": " og ",
    "no": " og ",
    "pl": " i ",
    "ru": " и ",
    "zh": "与",
    "ja": "と",
}
_MORES = {
    "en": " and more",
    "de": " und anderes",
    "nl": " en meer",
    "fr": " et autres",
    "es": " y otros",
    "pt": " e outros",
    "it": " e altro",
    "ru": " и другое",
    "zh": "等",
    "ja": "など",
    "ko": " 등",
}


def find_negations(language: str | None) -> frozenset[str]:
    """The words that negate what follows them. Without a language, English ones are tried."""
    if language in (None, "en"):
        return ENGLISH_NOS | {"not"}
    return _words(_NEGATIONS.get(language or "", ""))


def find_and(language: str | None) -> str:
    """What joins two subjects, with its spaces."""
    return _ANDS.get(language or "", " & ")


def find_more(language: str | None) -> str:
    """What follows a name to show that there are other subjects too."""
    return _MORES.get(language or "", " \u2026")
