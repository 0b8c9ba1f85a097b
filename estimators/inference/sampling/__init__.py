"""Drawing from the posterior of any model: NUTS, the Laplace approximation, and resampling."""
