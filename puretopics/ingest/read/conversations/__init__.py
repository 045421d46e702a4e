"""Conversations: who said what.

| Kind | Reader | Its parser |
|---|---|---|
| Subtitles | `subtitles.py` | `cues.py` |
| Transcripts with the speakers' names | `transcripts.py` | `turn_labels.py`; `transcript_signs.py` tells one |
| Logs of chats | `logs.py` for a table's column, `log_files.py` for whole files | `log_turns.py` |

The first two are entered by `text_files.py`. `names.py` knows what speakers are called, `speakers.py` chooses among
them, and `notation.py` knows how times and sounds are written.
"""
