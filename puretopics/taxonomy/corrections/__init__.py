"""A person gives some rows their topics. Those hold, and the model learns from them where other documents belong."""
