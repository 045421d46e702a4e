"""How far a model describes a corpus."""
