"""H with a worst-case bound on each deletion: `components="bounded"`.

H has h vertices, and at most d edges pass over any place on the line or meet at any vertex. The
line is cut into O(√h) *blocks* of O(√h) vertices. A *piece* is a component of one block by itself.
Each block has a *summary*: its pieces, and for each other block a spanning forest of the edges
between their pieces. That is Eppstein et al.'s sparsification, with two levels.

A deletion changes the edges of a few vertices, and each edge that changes has an end at one of
them. So it is enough to summarise their blocks afresh, and then to join the pieces along all the
forests. Both take O(√h min(h, d)) steps, which is O(√h) for each edge that a vertex can have.

No work is put off or saved up. Nothing is hashed or random, and no array is longer than the
work that fills it. The union-find starts afresh in each use, so its inverse Ackermann factor, which
the bounds leave out, holds for each deletion alone.
"""
