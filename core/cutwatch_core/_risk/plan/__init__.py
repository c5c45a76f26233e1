"""In which waves things can be taken out."""
