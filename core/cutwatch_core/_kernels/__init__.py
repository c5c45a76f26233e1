"""The hot loops, compiled with Cython. Nodes and links are numbers here.

Numbers are checked once, where they come in from Python.
"""
