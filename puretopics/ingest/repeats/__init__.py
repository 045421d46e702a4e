"""Repeated matter: signatures, templates, quoted replies, copies and @handles, which must not decide the topics.

`KeptText` keeps the text while it is read and draws a sample, in which `find_repeats` finds the `Repeats`.
A model stores those, and `discount` takes them out of any batch before it is split into words.
"""
