"""Fetching a topology from NetBox or Nautobot, into a folder that the readers take."""
