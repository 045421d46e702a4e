"""Files and Python objects become a stream of batches: one document out for each one in, in order."""

from puretopics.ingest.read.files import read_files, read_listed
from puretopics.ingest.read.input_files import InputFile, list_inputs
from puretopics.ingest.read.objects import read_objects

__all__ = ["InputFile", "list_inputs", "read_files", "read_listed", "read_objects"]
