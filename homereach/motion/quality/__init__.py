"""What went wrong in a session's measurement, and which of its figures that makes doubtful."""

from homereach.motion.quality.findings import Code, Figure, Finding, QualityReport, Severity
from homereach.motion.quality.report import assess_quality

__all__ = ["Code", "Figure", "Finding", "QualityReport", "Severity", "assess_quality"]
