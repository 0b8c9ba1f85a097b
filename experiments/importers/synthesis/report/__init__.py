"""A fitted model, read from its Report.sso, as the stock of an operating model."""
