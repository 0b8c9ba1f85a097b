"""How the true stock grows, breeds and dies."""
