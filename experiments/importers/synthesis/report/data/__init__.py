"""The indices and samples of a report, and what each of them sees of the stock."""
