"""One made-up movement, written as each vendor would save it."""

import json
import struct
from datetime import UTC, datetime, timedelta
from functools import reduce
from operator import xor

import numpy as np
from scipy.spatial.transform import Rotation

from tests.support.files import zipped

G, RATE_HZ, ROWS = 9.80665, 50, 200
TIME_S = np.arange(ROWS) / RATE_HZ
_AXIS = np.array([2, 1, 2]) / 3
TURNS = Rotation.from_rotvec(np.outer(0.3 + np.sin(2 * TIME_S), _AXIS))
GYR = np.outer(2 * np.cos(2 * TIME_S), _AXIS)
FREE = 0.4 * np.column_stack([np.sin(9 * TIME_S), np.cos(7 * TIME_S), np.sin(5 * TIME_S)])
GRAVITY = TURNS.apply([0, 0, G], inverse=True)
ACC = GRAVITY + TURNS.apply(FREE, inverse=True)
QUAT, DEG_S = TURNS.as_quat(scalar_first=True), np.degrees(GYR)
START = datetime(2025, 3, 14, 9, 30, tzinfo=UTC)
EPOCH_S = START.timestamp()
WEARER = "Wearer Surname"


def rows(*columns, sep=","):
    def cells(value):
        return [f"{v:.6f}" for v in value] if np.ndim(value) else [str(value)]

    lines = ([cell for value in row for cell in cells(value)] for row in zip(*columns, strict=True))
    return "".join(sep.join(line) + "\n" for line in lines)


def stamps(pattern="%Y-%m-%d %H:%M:%S.%f", start=START, time_s=TIME_S):
    written = (f"{start + timedelta(seconds=float(at)):{pattern}}" for at in time_s)
    return [each[:-3] if pattern.endswith("%f") else each for each in written]


def ticks(per_s, first=0, wraps_at=2**63):
    return [(first + round(at * per_s)) % wraps_at for at in TIME_S]


def dot(names="Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z", values=(ACC, DEG_S), times=None):
    return (
        f"sep=,\nDeviceTag:,{WEARER}\nOutputRate:,50Hz\n"
        f"StartTime: ,2025-03-14_17:30:00_000 GMT+8\n\nPacketCounter,SampleTimeFine,{names}\n"
    ) + rows(range(ROWS), times or ticks(1e6, 2**32 - 10**6, 2**32), *values)


def xsens(sep="\t", rate="// Update Rate: 50.0Hz\n", fine=None, counter=None):
    names = "PacketCounter SampleTimeFine Year Acc_X Acc_Y Acc_Z Gyr_X Gyr_Y Gyr_Z".replace(
        " ", sep
    )
    counter, empty = counter or ticks(RATE_HZ, 65_500, 2**16), [""] * ROWS
    return f"// Start Time: Unknown\n{rate}{names}\n" + rows(
        counter, fine or empty, empty, ACC, GYR, sep=sep
    )


def shimmer(state="CAL"):
    kinds = ("Accel_WR", "Accel_LN", "Gyro")
    names = ["Timestamp_Unix_CAL", *(f"{kind}_{axis}_{state}" for kind in kinds for axis in "XYZ")]
    units = ["ms", *["m/(s^2)"] * 6, *["deg/s"] * 3]
    head = ['"sep=\t"', "\t".join(f"S_12AB_{name}" for name in names), "\t".join(units), ""]
    body = rows(ticks(1e3, int(EPOCH_S * 1e3)), -ACC, ACC, DEG_S, [""] * ROWS, sep="\t")
    return "\n".join(head) + body


def mbientlab(unit, values, step=1):
    axes = ",".join(f"{axis}-axis ({unit})" for axis in "xyz")
    columns = ticks(1e3, int(EPOCH_S * 1e3)), stamps("%Y-%m-%dT%H.%M.%S.%f"), TIME_S, values
    return f"epoc (ms),timestamp (+0100),elapsed (s),{axes}\n" + rows(*(c[::step] for c in columns))


def actigraph(table, epoch="00:00:00", order="M/d/yyyy", day="3/14/2025"):
    return (
        f"--- Data File Created By ActiGraph GT3X+ ActiLife v6 date format {order} at 50 Hz ---\n"
        f"Serial Number: X\nStart Time 09:30:00\nStart Date {day}\n"
        f"Epoch Period (hh:mm:ss) {epoch}\nDownload Time 10:00:00\n-----\n{table}"
    )


def gt3x(records=None, scale="Acceleration Scale: 2048.0\n"):
    counts = np.round(ACC / G * 2048).astype("<i2").reshape(-1, RATE_HZ, 3)
    records = (
        records(counts) if records else [(26, s, own.tobytes()) for s, own in enumerate(counts)]
    )
    log = b""
    for kind, second, payload in records:
        record = struct.pack("<BBLH", 0x1E, kind, int(EPOCH_S) + 3600 + second, len(payload))
        log += record + payload + bytes([~reduce(xor, record + payload) & 255])
    info = (
        f"Serial Number: TAS1\nSample Rate: 50\nTimeZone: 01:00:00\n{scale}Subject Name: {WEARER}"
    )
    return zipped({"info.txt": info, "log.bin": log})


def cwa():
    """Of an AX6 at ±16 g and ±250 deg/s, with 40 samples a sector."""

    def date(seconds):
        at = START + timedelta(seconds=seconds)
        day = (at.year - 2000) << 26 | at.month << 22 | at.day << 17
        return day | at.hour << 12 | at.minute << 6 | at.second

    header = bytearray(b"MD\xfc\x03\x64".ljust(1024, b"\0"))
    header[35:41] = struct.pack("<BBI", 5, 9, date(0))
    counts = np.round(np.hstack([DEG_S / 250 * 32768, ACC / G * 2048])).astype("<i2")
    for number, own in enumerate(counts.reshape(-1, 40, 6)):
        second = -(-number * 40 // RATE_HZ)
        at_sample = second * RATE_HZ - number * 40
        facts = (0, 0, number, date(second), 0x7400, 0, 0, 0, 9, 0x62, at_sample, 40)
        sector = b"AX\xfc\x01" + struct.pack("<HIIIHHBBBBhH", *facts) + own.tobytes()
        header += sector + struct.pack("<H", -int(np.frombuffer(sector, "<u2").sum()) % 2**16)
    return bytes(header)


def geneactiv(extra_columns=3):
    head = "Device Type,GENEActiv\nMeasurement Frequency,50 Hz\nTime Zone,GMT +01:00\n"
    head += f"Subject Code,{WEARER}\n"
    times = stamps("%Y-%m-%d %H:%M:%S:%f", START + timedelta(hours=1))
    return head + "\n" * 96 + rows(times, ACC / G, np.ones((ROWS, extra_columns)))


def xio(time_column, per_s):
    sensors = (("Gyroscope", "deg/s"), ("Accelerometer", "g"))
    names = (f"{name} {axis} ({unit})" for name, unit in sensors for axis in "XYZ")
    return f"{time_column},{','.join(names)}\n" + rows(TIME_S * per_s, DEG_S, ACC / G)


def phyphox(name, unit, values):
    names = ",".join(f'"{name} {axis} ({unit})"' for axis in "xyz")
    return f'"Time (s)",{names}\n' + rows(TIME_S, values)


def logged(values):
    times = ticks(1e9, int(EPOCH_S) * 10**9)
    return "time,seconds_elapsed,z,y,x\n" + rows(times, TIME_S, values[:, ::-1])


def iphone(sign=-1):
    return {"Accelerometer": sign * (ACC - GRAVITY), "Gravity": sign * GRAVITY, "Gyroscope": GYR}


def sensor_logger_zip(sensors, platform="ios", standardised="false"):
    about = f"version,device name,platform,standardisation\n3,{WEARER},{platform},{standardised}\n"
    files = {f"{name}.csv": logged(values) for name, values in sensors.items()}
    return zipped(files | {"Metadata.csv": about})


def sensor_logger_json():
    entries = [
        {"sensor": name, "time": str(at), **dict(zip("xyz", map(str, row), strict=True))}
        for name, values in iphone().items()
        for at, row in zip(ticks(1e9, int(EPOCH_S) * 10**9), values, strict=True)
    ]
    return json.dumps([*entries, {"sensor": "Metadata", "platform": "ios"}], indent=1)


_AXES = "Accelerometer X,Accelerometer Y,Accelerometer Z\n"
_ANDROID = {"TotalAcceleration": ACC, "Accelerometer": ACC - GRAVITY, "Gyroscope": GYR}
_PHYPHOX = {
    "Accelerometer.csv": phyphox("Acceleration", "m/s^2", ACC),
    "Linear Acceleration.csv": phyphox("Linear Acceleration", "m/s^2", FREE),
    "Gyroscope.csv": phyphox("Gyroscope", "rad/s", GYR),
    "meta/device.csv": '"property","value"\n"version","1"\n',
}
_INCREMENTS = Rotation.from_rotvec(GYR / RATE_HZ).as_quat(scalar_first=True), ACC / RATE_HZ

# By format, and then what sets the file apart.
FILES = {
    "movella_dot": dot(),
    "movella_dot increments": dot("dq_W,dq_X,dq_Y,dq_Z,dv[1],dv[2],dv[3]", _INCREMENTS),
    "movella_dot without gravity": dot(
        "Euler_X,Euler_Y,Euler_Z,FreeAcc_X,FreeAcc_Y,FreeAcc_Z,Gyr_X,Gyr_Y,Gyr_Z",
        (TURNS.as_euler("xyz", degrees=True), FREE, DEG_S),
    ),
    "xsens_mt": xsens(),
    "xsens_mt with empty cells between spaces": xsens(sep=" "),
    "xsens_mt with ticks": xsens(sep=";", rate="", fine=ticks(1e4, 2**32 - 5000, 2**32)),
    "shimmer": shimmer(),
    "mbientlab": mbientlab("g", ACC / G),
    "mbientlab zip": zipped({"a.csv": mbientlab("g", ACC / G), "g.csv": mbientlab("deg/s", DEG_S)}),
    "actigraph_csv": actigraph(_AXES + rows(ACC / G)),
    "actigraph_csv without names": actigraph(rows(ACC / G)),
    "actigraph_csv with times": actigraph(
        f"Timestamp,{_AXES}" + rows(stamps("%m/%d/%Y %H:%M:%S.%f"), ACC / G)
    ),
    "actigraph_gt3x": gt3x(),
    "axivity_cwa": cwa(),
    "axivity_csv": rows(stamps(), ACC / G, DEG_S),
    "axivity_csv in seconds": rows(EPOCH_S + TIME_S, ACC / G),
    "axivity_csv in days": rows(25_569 + (EPOCH_S + TIME_S) / 86_400, ACC / G),
    "axivity_csv with names": "Time,Accel-X (g), Accel-Y (g), Accel-Z (g)\n"
    + rows(stamps(), ACC / G),
    "geneactiv_csv": geneactiv(),
    "x-imu3": xio("Timestamp (us)", 1e6),
    "ngimu": xio("Time (s)", 1),
    "phyphox": _PHYPHOX["Accelerometer.csv"],
    "phyphox zip": zipped(_PHYPHOX),
    "sensor_logger of android": sensor_logger_zip(_ANDROID, "android"),
    "sensor_logger of ios": sensor_logger_zip(iphone()),
    "sensor_logger standardised": sensor_logger_zip(iphone(1), standardised="true"),
    "sensor_logger json": sensor_logger_json(),
    "csv in g": "t,AccelX [g],AccelY [g],AccelZ [g],gx (°/s),gy (°/s),gz (°/s)\n"
    + rows(TIME_S, ACC / G, DEG_S),
    "csv with units below": "Time,az,ay,ax\nms,mg,mg,mg\n"
    + rows(TIME_S * 1000, ACC[:, ::-1] / G * 1000),
}
