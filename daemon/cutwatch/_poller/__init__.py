"""`cutwatch poll` and `cutwatch discover`: asking the devices themselves, over SNMP."""
