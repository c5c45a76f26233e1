"""Every change of state, and every answer about it. No I/O: the time is passed in.

Events change the *reports*, in O(1) each. Before anything is read, `Monitor.settle` passes the net
effect to the engine, which splits the network once; the nodes that were lost or regained update
the *regions*, and those update the *incidents*. Beside that, `Uncertainty` keeps what cannot be
relied on: doubts, claims and gaps. Probes ask the engine and the uncertainty alone.
"""
