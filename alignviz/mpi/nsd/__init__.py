"""NSD over ranks: Algorithms 3, 4 and 6 of Purdue TR 12-010."""
