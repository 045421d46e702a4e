"""The model file: a zip archive of one JSON document and plain numpy arrays. docs/model-file.md specifies it."""

from puretopics.model.file.archive import FileChangedError, Stamp, load_model, open_model, save_model
from puretopics.model.file.packing import VERSION

__all__ = ["VERSION", "FileChangedError", "Stamp", "load_model", "open_model", "save_model"]
