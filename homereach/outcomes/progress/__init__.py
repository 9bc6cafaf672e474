"""Whether a patient is getting better: the headline in degrees, and the metrics-vector score."""
