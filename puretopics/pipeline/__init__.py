"""The stages in their order, and the decisions between them."""
