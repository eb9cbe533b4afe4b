"""Everything that is written for people: numbers, names, phrases and tables, in every format."""
