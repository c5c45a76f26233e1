"""Will routing use a path, and will the traffic fit on it?

`states` turns the rules for a route into a graph, and both gates work on that. `routes` tells who
is reached, for `route_gate`. `flows` tells what each link carries, for `load_gate`.
"""
