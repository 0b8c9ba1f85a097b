"""Life history, stock and recruitment, and equilibrium arithmetic."""
