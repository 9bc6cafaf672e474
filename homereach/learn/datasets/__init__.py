"""Where labelled recordings come from: an index of files, a clinic, or the `seglearn` package."""

from homereach.learn.datasets.clinic import of_clinic
from homereach.learn.datasets.index import of_index
from homereach.learn.datasets.shoulder import of_seglearn

__all__ = ["of_clinic", "of_index", "of_seglearn"]
