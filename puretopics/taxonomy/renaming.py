"""Name a model's topics afresh, from documents that need not be those of the fit."""

from dataclasses import replace

import numpy as np

from puretopics.documents.documents import Documents
from puretopics.ingest.text_sample import TextSample
from puretopics.model.fitted import Fitted
from puretopics.naming.namer import name_subtopics, name_topics
from puretopics.records import Subtopic
from puretopics.taxonomy.edits import as_subtopic
from puretopics.taxonomy.groups import list_groups, regroup
from puretopics.taxonomy.tree import Node, build_topic_nodes, depth, list_ends


def rename_by_rules(documents: Documents) -> Fitted:
    """Topics, groups and subtopics. The names that the user gave stay."""
    texts = documents.sample_text()
    groups = list_groups(documents.model)
    model = name_topics(documents.model, texts, None, documents.add_vectors)
    model = _rename_subtopics(model, texts)
    nameless = (group if group.named_by_user else replace(group, name=None) for group in groups)
    return regroup(replace(model, groups=tuple(nameless)), {})


def _rename_subtopics(model: Fitted, texts: TextSample) -> Fitted:
    """Level by level, each among the nodes that end at it or above it."""
    tops = build_topic_nodes(model)
    nodes = [node for top in tops for node, _ in top.walk()]
    names = {node.id: node.name for node in nodes if node.subtopic is None or node.subtopic.named_by_user}
    for level in range(1, depth(model) + 1):
        leaves = list_ends(tops, level)
        records = [node.subtopic or as_subtopic(model, model.numbers.index(int(node.id)), 1) for node in leaves]
        rows = [row for row, node in enumerate(leaves) if node.id not in names]
        weights = np.array([node.weight for node in leaves])
        found = name_subtopics(model, records, weights, rows, texts, list(names.values()))
        names |= {leaves[row].id: name for row, name in zip(rows, found, strict=True)}

    def rename_parts(node: Node) -> tuple[Subtopic, ...]:
        parts = [(child, child.subtopic) for child in node.children if child.subtopic]
        return tuple(replace(part, name=names[child.id], parts=rename_parts(child)) for child, part in parts)

    return model.with_topics(
        {row: replace(model.topics[row], subtopics=rename_parts(top)) for row, top in enumerate(tops)}
    )
