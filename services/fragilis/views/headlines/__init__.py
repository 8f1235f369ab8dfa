"""The figure that answers each kind of question, with what its interval covers."""
