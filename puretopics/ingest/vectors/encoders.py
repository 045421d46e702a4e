"""From text to vectors, by MiniLM, WordLlama, a sentence-transformers model, or any object with `encode`."""

import os
import threading
from dataclasses import replace
from typing import Any

import numpy as np

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError, import_extra
from puretopics.ingest.records import Batch
from puretopics.ingest.text.nonanswers import is_non_answer
from puretopics.ingest.vectors.checks import require_width, to_unit_vectors
from puretopics.notices import Notify, log_notice
from puretopics.options import Progress, silent

MINILM = "minilm"
WORDLLAMA = "wordllama"
#: The encoders that need no torch. Both are made for English.
BUILT_IN = (MINILM, WORDLLAMA)
MULTILINGUAL = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
#: What a model records in place of an encoder's name: the caller's own object, or vectors that came with the input.
OWN = "<object>"
GIVEN = "<given>"
#: The texts that a slow encoder gets at a time, and the bytes of its vectors that are kept for a second use.
_STEP = 256
_KEPT_BYTES = 512 << 20


class Encoder:
    """Loads on first use, and travels to a Dask worker as its name or its object alone."""

    def __init__(self, source: Any, *, may_fetch: bool = True, name: str | None = None) -> None:
        """`name` is for an encoder that was identified before, and must not be taken for a folder of that name."""
        if not isinstance(source, str | os.PathLike) and not callable(getattr(source, "encode", None)):
            raise PureTopicsError(
                f'encoder must be "{MINILM}", "{WORDLLAMA}", the name or folder of a sentence-transformers model, or '
                f"an object with an encode method; not {type(source).__name__}."
            )
        self.source = source
        #: What a model records. A folder is named by its whole path, so that it is found from anywhere.
        self.name = name or _find_name(source)
        self._may_fetch = may_fetch
        self.notify: Notify = log_notice
        self.progress: Progress = silent
        #: For MiniLM. The others choose their own.
        self.threads = 1
        self.width: int | None = None
        self._model: Any = None
        self._kept: dict[int, np.ndarray] = {}
        self._encoded = 0
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.source if self.name == OWN else self.name, self._may_fetch, self.width, self.name)

    def load(self) -> None:
        if self._model is not None:
            return
        if self.name == OWN:
            self._model = self.source
        elif self.name == WORDLLAMA:
            from puretopics.ingest.vectors.wordllama import WordLlama

            self._model = WordLlama()
        elif self.name == MINILM:
            from puretopics.ingest.vectors.minilm import MiniLM

            self._model = MiniLM(may_fetch=self._may_fetch, notify=self.notify, progress=self.progress)
        else:
            if self.source == MINILM:
                self.notify(f"The encoder is the model in the folder {self.name}, and not the built-in {MINILM}.")
            self._model = _load_transformer(self.name, may_fetch=self._may_fetch)

    def attach(self, batch: Batch, shown: Batch | None = None) -> Batch:
        """The batch with the vectors of its texts, or of those of `shown`. Empty texts and non-answers get zeros."""
        shown = shown or batch
        texts = shown.as_texts()
        if texts is None:
            raise PureTopicsError(
                "An encoder needs text, and these documents are counts. Give ", Setting("embeddings"), " instead."
            )
        with self._lock:
            self.load()
            found = self._encode([text for text in dict.fromkeys(texts) if text.strip() and not is_non_answer(text)])
        if not found:
            return batch
        none = np.zeros_like(next(iter(found.values())))
        return replace(batch, vectors=np.stack([found.get(text, none) for text in texts]))

    def _encode(self, texts: list[str]) -> dict[str, np.ndarray]:
        found = {text: self._kept[hash(text)] for text in texts if hash(text) in self._kept}
        # By length, so that little is padded; and so that the order of the documents changes no rounding.
        fresh = sorted((text for text in texts if text not in found), key=lambda text: (len(text), text))
        step = max(len(fresh), 1) if self.name == WORDLLAMA else _STEP
        options = {"threads": self.threads} if self.name == MINILM else {}
        for first in range(0, len(fresh), step):
            some = fresh[first : first + step]
            vectors = to_unit_vectors(self._model.encode(some, **options), "The encoder's result")
            if len(vectors) != len(some):
                raise PureTopicsError(
                    f"The encoder gave {len(vectors):,} vectors for {len(some):,} texts. It must give one each."
                )
            self.width = require_width(vectors, self.width, "The encoder's result")
            found.update(zip(some, vectors, strict=True))
            if self.name != WORDLLAMA and len(self._kept) * vectors[0].nbytes < _KEPT_BYTES:
                self._kept.update(zip(map(hash, some), vectors, strict=True))
            self._encoded += len(some)
            self.progress(f"Encoding: {self._encoded:,} documents")
        return found


def _restore(source: Any, may_fetch: bool, width: int | None, name: str | None = None) -> Encoder:
    encoder = Encoder(source, may_fetch=may_fetch, name=name)
    encoder.width = width
    return encoder


def _find_name(source: Any) -> str:
    if not isinstance(source, str | os.PathLike):
        return OWN
    if source == MINILM:  # A folder of this name is meant only if it holds a model.
        is_folder = any(os.path.isfile(os.path.join(MINILM, name)) for name in ("modules.json", "config.json"))
    else:
        is_folder = source != WORDLLAMA and os.path.isdir(source)
    return os.path.abspath(source) if is_folder else os.fspath(source)


def _load_transformer(name: str, *, may_fetch: bool) -> Any:
    is_path = os.path.isabs(name) or name.startswith((".", "~"))
    if is_path and not os.path.isdir(name):
        raise PureTopicsError(
            f"The encoder's folder {name} is not there. Give its place with ", Setting("encoder"), "."
        )
    library = import_extra("sentence_transformers", "transformers", f"The encoder {name!r}")
    try:
        # Weights in any other form than safetensors are pickles.
        return library.SentenceTransformer(
            name, trust_remote_code=False, local_files_only=not may_fetch, model_kwargs={"use_safetensors": True}
        )
    except Exception as error:  # The library and those below it raise errors of many kinds.
        if not may_fetch and not os.path.isdir(name):
            raise PureTopicsError(
                f"Its encoder {name!r} is neither a folder here nor a model that was downloaded before. Give ",
                Setting("encoder"),
                " with the folder, or with the name to download it.",
            ) from error
        cause = str(error).strip().partition("\n")[0]
        raise PureTopicsError(
            f"Cannot load the encoder {name!r} ({cause}). Give {MINILM}, {WORDLLAMA}, or the "
            "name or folder of a sentence-transformers model that has safetensors weights and no code of its own."
        ) from error
