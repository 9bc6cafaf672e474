"""Small recordings as files, and filing them."""

import io
import zipfile

import numpy as np
import pandas as pd


def wrist_table(seconds, rate_hz=25):
    time_s = np.arange(seconds * rate_hz) / rate_hz
    acc = {"acc_x": 2 * np.sin(5 * time_s), "acc_y": 0.5, "acc_z": 9.8 + 2 * np.cos(7 * time_s)}
    return pd.DataFrame({"time_s": time_s, **acc})


def as_bytes(content):
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False)
    return content.encode() if isinstance(content, str) else content


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, as_bytes(content))
    return packed.getvalue()


def workbook(table, **options):
    packed = io.BytesIO()
    table.to_excel(packed, index=False, **options)
    return packed.getvalue()


def import_file(clinic, patient, content, expect=201, name="", **options):
    answer = clinic.http.post(
        f"/api/v1/patients/{patient}/imports",
        params=options,
        content=as_bytes(content),
        headers={"X-File-Name": name},
    )
    assert answer.status_code == expect, answer.text
    return answer.json()
