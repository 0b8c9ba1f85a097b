"""The compiled age-structured model and its likelihoods, each piece with its adjoint."""
