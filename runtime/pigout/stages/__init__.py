"""Cuts a placed plan into stages and transfers."""
