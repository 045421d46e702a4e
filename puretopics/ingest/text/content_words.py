"""Words on the published stop lists that can name a subject, and so are never removed as stop words."""

CONTENT_WORDS = {
    "en": """amount back bill bottom call cry detail empty fill fire front full interest mill mine move name
        part serious side sincere system thick thin top won""",
}
