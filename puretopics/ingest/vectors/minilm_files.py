"""MiniLM's files, which are fetched from Hugging Face once, kept in its cache, and checked whenever they are read."""

import hashlib
import inspect
import io
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError, import_extra
from puretopics.notices import Notify
from puretopics.options import Progress, silent

REPOSITORY = "Xenova/all-MiniLM-L6-v2"
REVISION = "751bff37182d3f1213fa05d7196b954e230abad9"
MEGABYTES = 24


@dataclass(frozen=True)
class File:
    name: str
    sha256: str

    def read(self, path: object) -> bytes | None:
        """None unless the path holds this very file."""
        try:
            content = Path(str(path)).read_bytes()
        except OSError:
            return None
        return content if hashlib.sha256(content).hexdigest() == self.sha256 else None


FILES = (
    File("onnx/model_quantized.onnx", "afdb6f1a0e45b715d0bb9b11772f032c399babd23bfc31fed1c170afc848bdb1"),
    File("tokenizer.json", "da0e79933b9ed51798a3ae27893d3c5fa4a201126cef75586296df9b4d2c62a0"),
)


def read_files(*, may_fetch: bool, notify: Notify, progress: Progress) -> list[bytes]:
    """The contents of `FILES`. If the cache has them, the network is not touched."""
    hub = import_extra("huggingface_hub", "semantic", "The encoder minilm")
    paths = [hub.try_to_load_from_cache(REPOSITORY, file.name, revision=REVISION) for file in FILES]
    cached = [file.read(path) if isinstance(path, str) else None for file, path in zip(FILES, paths, strict=True)]
    if all(cached):
        return list(filter(None, cached))
    is_damaged = any(isinstance(path, str) and not content for path, content in zip(paths, cached, strict=True))
    state = f"is damaged in {_locate_folder(hub)}" if is_damaged else "is not on this machine"
    if not may_fetch:
        raise PureTopicsError(
            f"Its encoder minilm {state}. Give ", Setting("encoder", "minilm"), f" to download it ({MEGABYTES} MB)."
        )
    notify(f"The encoder minilm {state}. Downloading {REPOSITORY} ({MEGABYTES} MB) from Hugging Face, once.")
    return [
        content or _download(hub, file, progress, again=isinstance(path, str))
        for file, path, content in zip(FILES, paths, cached, strict=True)
    ]


def _download(hub: ModuleType, file: File, progress: Progress, *, again: bool) -> bytes:
    # Otherwise the client shows a bar of its own.
    has_own_bar = progress is not silent and "tqdm_class" in inspect.signature(hub.hf_hub_download).parameters
    options = {"tqdm_class": _make_bar(progress)} if has_own_bar else {}
    without_network = Setting("encoder", "wordllama")
    try:
        path = hub.hf_hub_download(REPOSITORY, file.name, revision=REVISION, force_download=again, **options)
    except Exception as error:  # The client and those below it raise errors of many kinds.
        raise PureTopicsError(
            f"Cannot download the encoder minilm from {hub.constants.ENDPOINT} ({_find_cause(hub, error)}). Try again "
            f"with a connection; or copy the folder {_locate_folder(hub)} from a machine that has it; or give ",
            without_network,
            ", which needs no network.",
        ) from error
    content = file.read(path)
    if content is None:
        raise PureTopicsError(
            f"The encoder minilm's {file.name} came from {hub.constants.ENDPOINT} with the wrong checksum, and is not "
            "used. Try again, and check any proxy or HF_ENDPOINT; or give ",
            without_network,
            ", which needs no network.",
        )
    return content


def _locate_folder(hub: ModuleType) -> Path:
    return Path(hub.constants.HF_HUB_CACHE, "models--" + REPOSITORY.replace("/", "--"))


def _find_cause(hub: ModuleType, error: BaseException) -> str:
    if hub.constants.HF_HUB_OFFLINE:
        return "HF_HUB_OFFLINE is set"
    return str(error.__cause__ or error).strip().partition("\n")[0].rstrip(".") or type(error).__name__


def _make_bar(progress: Progress) -> type:
    from tqdm import tqdm

    class Bar(tqdm):
        def __init__(self, *arguments: Any, **options: Any) -> None:
            options.pop("name", None)
            super().__init__(*arguments, **options | {"file": io.StringIO(), "disable": False})

        def display(self, *arguments: Any, **options: Any) -> None:
            progress(f"Downloading minilm: {self.n / 1e6:.1f} of {(self.total or 0) / 1e6:.1f} MB")

    return Bar
