"""Words on the published stop lists that can name a subject, and so are never removed as stop words."""

CONTENT_WORDS = {
    "ar": "عين اطار الوقت برس زيارة قوة لقاء للامم لوكالة",
    "bg": "време година ден живот месец",
    "cs": "den strana zprávy článek článku články",
    "da": "far lav mand",
    "de": "ag ei gott mann mensch menschen mittel ordnung recht rechte rechten sache suche uhr weg zeit",
    "en": """amount back bill bottom call cry detail empty fill fire front full interest mill mine move
        name part serious side sincere system thick thin top won""",
    "es": """acuerdo bajo cuenta empleo estado estados general horas lugar mal mayor pais paìs poder raras
        sal salvo tiempo trabajar trabajo valor verdad""",
    "fa": "راه زمان مردم",
    "fi": "aika asia vuosi",
    "fr": """bas divers diverses dos droite essai force mine minimale mot naturel naturelle naturelles
        nouveau nouveaux parler parole personne personnes pièce restrictif sujet tente valeur voie
        état été""",
    "hi": "घर वर्ग",
    "hu": "cikk cikkek cikkeket év",
    "id": """bapak bekerja bulan hari ibu jawaban kasus kata keluar luar masalah pertanyaan pihak tahun
        tempat tinggi waktu""",
    "it": """anni anno caso citta città comprare conclusione consiglio cortesia favore forza futuro gente
        giorni giorno gruppo momento mondo nome ore paese persone piedi posto registrazione scopo
        stati stato tempo titolo uomo vita""",
    "ko": "시간 자기",
    "no": "arbeid folk makt navn punkt rett tid tilstand verdi",
    "pl": "roku",
    "pt": """apoio bem caminho conselho corrente custa dia direita estado exemplo falta favor forma grupo
        horas lado local lugar meio meses momento máximo mês noite nome nível número obra parte
        pessoas poder ponto pontos posição povo questão relação sistema tarde tempo tipo trabalhar
        trabalho valor verdade viagem área""",
    "ro": "dată timp zi",
    "ru": """вечер взгляд вода война вопрос времени время глаз год года году голова голос город дверь
        дело деньги дом дорога друг душа жена женщина жизнь земля книга комната конец лицо люди мать
        машина место минута мир мира москва народ нога ночь окно ответить отец писать процентов
        работа ребенок россия рука русский свет сила слово случай советский стол сторона страна
        улица утро час часть человек""",
    "sv": "beslut dag höger nummer rätt sex vänster",
    "th": "ผล วัน",
    "tr": "kaynak",
    "vi": "bà bác bông bản bộ cha con cây cơ người nhà số thanh toà việc",
    "zh": """人 人们 儿 光 共 冲 区 地 大 宁 小 巴 年 打 日 月 望 朝 本 点 照 管 经 结果 腾 论 阿
        非""",
}
