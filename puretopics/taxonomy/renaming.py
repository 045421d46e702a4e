"""Name a model's topics afresh, from documents that need not be those of the fit."""

from dataclasses import replace

from puretopics.documents.documents import Documents
from puretopics.model.fitted import Fitted
from puretopics.naming.namer import name_topics
from puretopics.taxonomy.groups import group_topics, regroup


def rename_by_rules(documents: Documents) -> Fitted:
    """The names that the user gave stay."""
    model = name_topics(documents.model, documents.sample_text())
    groups = model.groups or group_topics(model).groups
    return regroup(replace(model, groups=tuple(replace(group, name=None) for group in groups)), {})
