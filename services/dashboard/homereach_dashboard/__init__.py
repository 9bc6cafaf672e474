"""The dashboard for therapists. It talks to the API and to nothing else."""
