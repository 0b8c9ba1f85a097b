"""What takes several runs: tuning, projections, advice and long-run reference points."""
