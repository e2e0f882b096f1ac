"""Makes a scenario's inputs: indices, catches, priors, and models from other programs."""
