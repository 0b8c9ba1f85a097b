"""Recruitment processes fitted to deviations by maximum likelihood, and compared by AIC."""
