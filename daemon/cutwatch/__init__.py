"""The cutwatch daemon and command line.

The public Python interface is `cutwatch.topology` and `cutwatch.client`. A module whose name starts
with an underscore is private, with all that it holds.
"""
