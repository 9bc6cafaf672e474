"""The names of the orientation filters. Free of heavy imports, for the command line's help."""

from enum import StrEnum


class Filter(StrEnum):
    VQF = "vqf"  # uses later samples as well: for stored data
    VQF_ONLINE = "vqf-online"  # uses only earlier samples, as live data must
    MADGWICK = "madgwick"
    COMPLEMENTARY = "complementary"
