"""Printed tables: computing them and comparing them with print."""
