from homereach.simulate.watch_recordings import watch_recording


def abduction():
    """A real recording of 20 repetitions."""
    return watch_recording(1, "right", "shoulder_abduction")


def json_session(recording=None, boot=7, first_seq=0, t_us=0, utc_ms=None, size=25, **common):
    """A session's packets, written from the protocol's documentation."""
    ((sensor, track),) = (recording or abduction()).tracks.items()
    start = {"t_us": t_us, "event": "session_start", "exercise": "shoulder_abduction"}
    packets = [start | ({"utc_ms": utc_ms} if utc_ms else {})]
    for row in range(0, len(track), size):
        signals = {
            "acc": track.acc[row : row + size].tolist(),
            "gyr": track.gyr[row : row + size].tolist(),
        }
        packets.append({"t_us": t_us + row * 20_000, "sensor": sensor, "rate_hz": 50, **signals})
    packets.append({"t_us": t_us + len(track) * 20_000, "event": "session_end"})
    return [{"boot": boot, "seq": seq, **p, **common} for seq, p in enumerate(packets, first_seq)]


def event(seq, name="postpone", boot=7, **fields):
    return {"boot": boot, "seq": seq, "t_us": seq * 1000, "event": name, **fields}
