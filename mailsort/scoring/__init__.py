"""Pure arithmetic: token probabilities, combiners and the verdict."""
