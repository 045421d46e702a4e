"""Each release has a version of its own. docs/model-file.md says which file format each writes."""

__version__ = "0.3.0"
