"""One offline web page about a model and a corpus."""
