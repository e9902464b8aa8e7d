"""Numbers and polynomials that do not round, and their certified roots."""
