import pytest

from calculations.readers.folder import read_folder

LOG = "time,TT-1\n2025-01-14 08:00,1512\n"
QUANTITIES = "date,source,item,amount,unit\n2025-01,K1,clay,5,ton\n"


@pytest.fixture
def folder(tmp_path, setup_text):
    def folder(files):
        for name, content in ({"facility.yaml": setup_text} | files).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_folder(tmp_path)

    return folder


def test_a_whole_folder(folder, xlsx):
    found = folder(
        {
            "Quantities.xlsx": xlsx(Use=[line.split(",") for line in QUANTITIES.splitlines()]),
            "~$Quantities.xlsx": b"\x00",
            "periods.csv": "source,state,start,end\n",
            "imports.yaml": "imports: [{files: 'rto*', columns: {Ch 1: TT-1}}]",
            "readings/2025/rto.dat": LOG.replace("TT-1", "Ch 1"),
            "readings/.DS_Store": b"\x00",
        }
    )
    assert list(found.files) == ["Quantities.xlsx", "periods.csv", "readings/2025/rto.dat"]
    assert [quantity.amount.text for quantity in found.records.quantities] == ["5 ton"]
    assert found.records.series["TT-1"]["value"].to_list() == [1512]
    assert found.notes == []


@pytest.mark.parametrize(
    ("files", "says"),
    [
        ({"period.csv": ""}, 'period.csv: A facility folder has no table of this name. Did you mean "periods.csv"'),
        ({"periods.csv.txt": ""}, "periods.csv.txt: A facility folder has no table"),
        ({"quantities.csv": QUANTITIES, "quantities.tsv": QUANTITIES}, "rows could count twice"),
        ({"facility.yml": ""}, "facility.yml is here too"),
    ],
)
def test_a_misnamed_or_doubled_file_is_refused(folder, refused, files, says):
    assert says in refused(folder, files)


@pytest.mark.parametrize("name", ["logs/rto.csv", "import.yaml"])
def test_a_file_that_is_not_read_is_named(folder, name):
    assert [note.split(",")[0] for note in folder({name: LOG}).notes] == [f"{name}: It is not read"]


def test_problems_in_all_files_are_reported_together(folder, refused):
    message = refused(folder, {"quantities.csv": QUANTITIES.replace("K1", "K9"), "readings/rto.csv": ""})
    assert [line.split(":")[0] for line in message.splitlines()] == [
        "quantities.csv, row 2, source",
        "readings/rto.csv",
    ]


def test_a_folder_without_a_set_up(tmp_path, refused):
    assert "It has no facility.yaml" in refused(read_folder, tmp_path)
    assert "no such folder" in refused(read_folder, tmp_path / "absent")


def test_a_problem_across_entries_has_its_line(folder, refused, setup_text):
    message = refused(folder, {"facility.yaml": setup_text.replace("controls: [OX1]", "controls: [OX2]")})
    assert message.startswith('facility.yaml, row 6, sources.controls: There is no device "OX2"')
