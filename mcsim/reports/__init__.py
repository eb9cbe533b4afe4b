"""Files for people: the papers' layouts, plots and the HTML report."""
