"""Finding repetitions: path -> excursions -> the pattern they share -> those that fit -> range."""
