import pandas as pd
import pytest

from homereach.learn.datasets.index import of_index
from tests.formats.vendor_files import FILES
from tests.support.files import workbook

INDEX = pd.DataFrame(
    {"File": ["a  b.txt", "c.cwa"], "Subject": [7, 8], "Exercise": ["é, a", "e\u0301, a"]}
)


@pytest.mark.parametrize(
    "content",
    [
        workbook(INDEX, startrow=2),
        f"Study 4\n\n{INDEX.to_csv(sep=';', index=False)}".encode("utf-16"),
    ],
    ids=["xlsx", "text"],
)
def test_an_index_lists_vendors_files_however_it_was_saved(tmp_path, content):
    (tmp_path / "a  b.txt").write_text(FILES["xsens_mt"])
    (tmp_path / "c.cwa").write_bytes(FILES["axivity_cwa"])
    (tmp_path / "index").write_bytes(content)
    examples = of_index(tmp_path / "index").examples
    assert [(each.person, each.exercise) for each in examples] == [(n, "é, a") for n in "78"]
