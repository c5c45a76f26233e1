"""One collector for each kind of evidence. Each reads one device, and judges nothing.

That of the links goes first, since the others need its interfaces. They name an interface by its
name, which outlasts a renumbering.
"""
