"""From solved coin problems to topics.

E[word × f(bias)] is the sum over topics of weight × f(bias) × p. A polynomial f that vanishes on the other
coins therefore selects one topic, and coins never have to be matched across directions.
"""
