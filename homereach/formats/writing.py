"""A recording as Homereach's own table, which `read_recording` reads back."""

import numpy as np
import pyarrow as pa

from homereach.formats.columns import channel_names
from homereach.formats.samples import MAX_VALUES
from homereach.motion.recording import Recording, UnusableRecordingError

_TIME_DECIMALS = 6  # devices count in microseconds


def own_table(recording: Recording) -> pa.Table:
    """Nothing is resampled: a sensor leaves the rows empty at whose time it has no sample."""
    times_s = {name: t.time_s.round(_TIME_DECIMALS) for name, t in recording.tracks.items()}
    time_s = np.unique(np.concatenate([np.empty(0), *times_s.values()]))
    channels = [
        (sensor, name, column)
        for sensor, track in recording.tracks.items()
        for signal, values in track.signals.items()
        for name, column in zip(channel_names(signal, values.shape[1]), values.T, strict=True)
    ]
    if len(time_s) * (1 + len(channels)) > MAX_VALUES:
        raise UnusableRecordingError(f"The table would be over the limit of {MAX_VALUES:,} values.")
    rows = {sensor: np.searchsorted(time_s, own_s) for sensor, own_s in times_s.items()}
    columns = {"time_s": pa.array(time_s)}
    for sensor, name, values in channels:
        spread = np.full(len(time_s), np.nan)
        spread[rows[sensor]] = values
        columns[f"{sensor}_{name}"] = pa.array(spread, mask=np.isnan(spread))
    return pa.table(columns)
