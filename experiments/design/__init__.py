"""What is to be run and asked: an experiment, its questions and its file."""
