"""The four papers' tables: computing them and comparing them with print."""
