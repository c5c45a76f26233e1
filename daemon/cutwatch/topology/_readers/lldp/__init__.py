"""LLDP and CDP neighbours, as devices print them."""
