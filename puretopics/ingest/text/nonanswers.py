"""Answers that say nothing: "No comment", "n/a", "weiß nicht". The lists are model-written."""

import re
import unicodedata
from functools import cache

LONGEST = 80

_NON_ANSWERS = {
    "en": """n a, na, nan, null, nil, none, no, nope, nah, nothing, not applicable, does not apply, doesnt apply,
        not available, not relevant, not really, not sure, unsure, unknown, undecided, dont know, do not know,
        dunno, idk, dk, no idea, no ideas, no clue, cant say, cannot say, hard to say, cant think, cannot think,
        cant remember, dont remember, dont recall, prefer not, rather not, no comment, no comments, no opinion,
        no answer, no response, no reply, no feedback, no suggestion, no suggestions, no remarks, no thoughts,
        no input, no reason, no preference, dont have any, do not have any, dont have anything, see above,
        as above, see previous, ditto, blank, skip, skipped, not at this time, not right now, not at the moment,
        dont have one, thats all, thats it, that is all, tbd""",
    "de": """k a, ka, keine, nein, nichts, nix, kein kommentar, keine kommentare, keine angabe, keine angaben,
        keine ahnung, keine meinung, keine antwort, keine anmerkung, keine anmerkungen, keine vorschläge,
        weiß nicht, weiß es nicht, weiß ich nicht, nicht zutreffend, trifft nicht zu, entfällt, siehe oben""",
    "fr": """non, rien, aucun, aucune, néant, ras, r a s, nsp, sans commentaire, sans commentaires, sans avis,
        sans objet, sans opinion, pas de commentaire, pas de commentaires, pas davis, pas didée, sais pas,
        sait pas, non applicable, non concerné, pas de remarque""",
    "es": """nada, ninguno, ninguna, ningún, no sé, no lo sé, no sabe, no contesta, ns nc, no aplica, ni idea,
        sin comentario, sin comentarios, sin opinión, sin respuesta, no tengo, no estoy seguro, no estoy segura""",
    "pt": "não, nenhum, nenhuma, não sei, não se aplica, não tenho, sem comentário, sem comentários, sem opinião",
    "it": "niente, nulla, nessuno, nessuna, nessun, non so, non lo so, non saprei, non applicabile, boh",
    "nl": "nee, geen, niets, niks, nvt, n v t, niet van toepassing, weet niet, weet ik niet, weet het niet",
    "sv da no": "nej, nei, inget, ingen, inga, intet, ingenting, vet ej, vet inte, ved ikke, vet ikke",
    "fi": "en tiedä, en osaa sanoa, ei kommentteja, ei kommentoitavaa, ei mitään",
    "pl cs": "brak, nic, nie wiem, nie dotyczy, nie mam zdania, bez komentarza, nevím, bez komentáře",
    "tr": "yok, hayır, bilmiyorum, yorum yok, yorumum yok, fikrim yok, yorumsuz",
    "ru uk": """нет, ничего, не знаю, без комментариев, нет комментариев, нечего добавить, затрудняюсь ответить,
        немає, нічого, без коментарів""",
    "ar": "لا, لا تعليق, لا يوجد, لا شيء, لا أعرف, لا أعلم, لا أدري, لا ينطبق",
    "hi": "पता नहीं, कुछ नहीं, कोई टिप्पणी नहीं",
    "id vi": "tidak ada, tidak tahu, không có, không biết, không có ý kiến",
    "zh": "无, 無, 没有, 沒有, 暂无, 不知道, 不清楚, 不适用, 无意见, 没意见, 没有意见, 无可奉告, 无评论, 没什么",
    "ja": """なし, 無し, ない, 特になし, 特に無し, とくになし, 特にない, 特にありません, 特にないです, ありません,
        わからない, 分からない, わかりません, 分かりません, 該当なし, ノーコメント""",
    "ko": "없음, 없다, 없어요, 없습니다, 모름, 몰라요, 모르겠다, 모르겠어요, 모르겠습니다, 해당없음, 노코멘트",
}
#: Words that may stand around a non-answer without making it an answer.
_PADDING = """i, im, ive, am, have, has, got, id, would, to, of, that, thats, this, it, is, at, all, really, sorry,
    thanks, thank you, just, honestly, to be honest, add, to say, to report, to mention, to share, to note,
    to answer, comment, comments, answer, else, more, further, additional, other, much, anything, any, special,
    specific, in particular, comes to mind, come to mind, can think, at this time, at this point, at this stage,
    at the moment, at present, right now, for now, so far, yet, currently, here, same, from me, question, what,
    feedback, suggestions, remarks, ich, habe, mir, fällt, ein, leider, danke, weiter, weiteren, weitere,
    hinzuzufügen, zu sagen, besonderes, kommentare, anmerkungen, je, ne, jai, nai, à, ajouter, dire, signaler,
    déclarer, merci, de plus, de particulier, de spécial, commentaire, idée, remarque, avis, que, más, añadir,
    agregar, decir, comentar, gracias, en particular, por ahora, comentario, comentarios, acrescentar, declarar,
    mais, obrigado, obrigada, da, aggiungere, segnalare, commento, grazie, ik, commentaar, idee, mening, opmerking,
    opmerkingen, toe te voegen, kommentar, kommentarer, komentarza, uwag, zdania, я, спасибо, komentar, 잘, 딱히,
    특별히, 해당, 의견, 사항"""

#: What people type, once or several times, to get past a box that must be filled.
_FILLERS = frozenset("0x")
#: What survey tools write for a question that was seen and skipped.
_MISSING_CODES = frozenset(["-66", "-77", "-88", "-98", "-99", "-999"])

_DROPPED = re.compile("['\u2019\u0300-\u036f\u064b-\u0655]")
_GAP = re.compile(r"[\s!-/:-@\[-`{-~¡¿\u060c\u061f\u0964\u2010-\u2027\u3001\u3002]+")


def says_nothing(cell: str) -> bool:
    """Whether a survey's cell is a non-answer, or only marks such as "-", "???" and "xxx"."""
    signs = {sign for sign in cell.lower() if sign.isalnum()}
    is_filler = len(signs) == 1 and signs <= _FILLERS
    return not signs or is_filler or cell.strip() in _MISSING_CODES or is_non_answer(cell)


def is_non_answer(text: str) -> bool:
    """Whether a text is made only of non-answers and their padding. "No refund" and "Nothing works" are not."""
    if len(text) > LONGEST:
        return False
    phrases, known = _phrases()
    for word in text.lower().split(None, 4)[:4]:
        if word not in known and word.isascii() and word.isalpha():
            return False  # The quick way out, for most short texts.
    words = _words(text)
    if not known.issuperset(words):
        return False
    # For each place up to which the words are listed phrases: whether one of them can be a non-answer.
    reached = {0: False}
    for end in range(1, len(words) + 1):
        ways = [seen or phrases[words[start:end]] for start, seen in reached.items() if words[start:end] in phrases]
        if ways:
            reached[end] = any(ways)
    return reached.get(len(words), False)


def _words(text: str) -> tuple[str, ...]:
    """Without case, accents and punctuation, which such answers are typed with or without."""
    return tuple(_GAP.sub(" ", _DROPPED.sub("", unicodedata.normalize("NFKD", text).casefold())).split())


@cache
def _phrases() -> tuple[dict[tuple[str, ...], bool], frozenset[str]]:
    """Whether each phrase is a non-answer or padding, and all their words."""
    phrases = dict.fromkeys(map(_words, _PADDING.split(",")), False)
    phrases |= dict.fromkeys(map(_words, ",".join(_NON_ANSWERS.values()).split(",")), True)
    return phrases, frozenset(word for phrase in phrases for word in phrase)
