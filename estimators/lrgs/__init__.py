"""The lagged recruitment, growth and survival model."""
