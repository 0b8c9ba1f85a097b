"""What the estimators without ages share: their indices, and how they report a stock."""
