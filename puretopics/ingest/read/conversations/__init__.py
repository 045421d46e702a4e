"""Conversations: who said what.

| Kind | Reader | Its parser |
|---|---|---|
| Subtitles | `subtitles.py` | `cues.py` |
| Transcripts with the speakers' names | `transcripts.py` | `turn_labels.py` |
| Logs of chats, in a table | `logs.py`, `log_files.py` | `log_turns.py` |

`text_files.py` tells the first two from other text. `names.py` knows what speakers are called, `speakers.py` chooses
among them, and `notation.py` knows how times and sounds are written.
"""
