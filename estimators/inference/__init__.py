"""What every likelihood model shares: parameters, priors, the optimiser and fits."""
