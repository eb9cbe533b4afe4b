"""Everything that is written for people: names, phrases, notes and tables, in every format."""
