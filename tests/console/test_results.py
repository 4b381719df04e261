import csv
import io

import pytest

from operator_console.practice.results import COLUMNS, Results
from teleop_common.errors import InputError

WAY = {"source": "armband", "scheme": "classic", "assist": False}
# As the first release with practice wrote them.
RELEASED = (
    "date,person,source,scheme,assist,activity,seconds,drops,collisions,bits_per_second,missed\r\n"
    "2026-03-01T10:00:00+0100,Zoë,armband,classic,0,shelf,61.5,1,0,,\r\n"
    "2026-03-02T10:00:00+0100,Zoë,armband,classic,0,targets,80,,,0.612,2\r\n"
    "2026-03-03T10:00:00+0100,bo,jog,,1,shelf,20,0,0,,\r\n"
)
MOVEMENTS = (
    "date,person,source,scheme,assist,distance_m,width_m,seconds,travelled_m,overshoot_m,hit\r\n"
    "2026-03-02T10:00:00+0100,Zoë,armband,classic,0,0.16,0.04,3.51234,0.158201,-4.2e-05,1\r\n"
)
# What that release added to the file, whatever form it had by then.
BLIND = "2026-03-04T10:00:00+0100,Zoë,armband,classic,0,shelf,50.5,0,0,,\r\n"
NEW = WAY | {"date": "2026-03-05T10:00:00+0100", "person": "Zoë", "activity": "shelf", "seconds": 40.5, "drops": 0}


def saved(change=lambda row, head: row, delimiter=",", encoding="utf-8", before="", **form):
    rows, text = csv.reader(io.StringIO(RELEASED)), io.StringIO()
    csv.writer(text, delimiter=delimiter, **form).writerows(change(row, not n) for n, row in enumerate(rows))
    return (before + text.getvalue()).encode(encoding)


def commas(row, head):
    return [cell.replace(".", ",") for cell in row]


def noted(row, head):
    return [*row[:6], "note" if head else 'tired; "a bit",\nso slow', *row[6:]]


FORMS = {
    "as released": saved(),
    "German": saved(commas, ";", "cp1252"),
    "decimal commas in quotes": saved(commas, quoting=csv.QUOTE_ALL),
    "marked UTF-8": saved(encoding="utf-8-sig", delimiter=";", before="sep=;\r\n"),
    "Unicode text": saved(delimiter="\t", encoding="utf-16"),
    "big-endian": saved(encoding="utf-16-be", before="\ufeff"),
    "old Mac": saved(lineterminator="\r"),
    "a new column": saved(noted),
    "reordered": saved(lambda row, head: row[::-1]),
    "truths": saved(lambda row, head: [*row[:4], {"0": "FALSE", "1": "TRUE"}.get(row[4], row[4]), *row[5:]]),
    "other dates": saved(lambda row, head: row if head else [f"{row[0][9]}/3/26 10:00", *row[1:]]),
    "a title and neat names": saved(
        lambda row, head: [cell.replace("_", " ").title() for cell in row] if head else row, before="My runs\r\n\r\n"
    ),
    "no header": RELEASED.partition("\n")[2].encode(),
    "no last line end": saved(delimiter=";").rstrip(),
}


def exported(results, table="results.csv"):
    return list(csv.DictReader(io.StringIO(results.export(table).decode(), newline="")))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("blind", [False, True])
def test_old_and_new_rows_show_and_export_whatever_saved_the_file(tmp_path, form, blind):
    before = FORMS[form]
    if blind:
        before += b"\r\n" * (not before.endswith(b"\n")) + BLIND.encode()
    (tmp_path / "results.csv").write_bytes(before)
    results = Results(tmp_path)
    results.add("results.csv", [NEW])
    progress = results.progress(["Zoë"], WAY)
    assert (progress.figures, progress.problem) == ({"shelf": [61.5, *[50.5] * blind, 40.5], "targets": [0.612]}, "")
    runs = [(row["person"], row["assist"], row["seconds"]) for row in exported(results) if row["activity"]]
    expected = [("Zoë", "0", "61.5"), ("Zoë", "0", "80"), ("bo", "1", "20"), *[("Zoë", "0", "50.5")] * blind]
    assert runs == [*expected, ("Zoë", "0", "40.5")]
    assert any(file.read_bytes().startswith(before) for file in tmp_path.iterdir())
    assert blind or len(list(tmp_path.iterdir())) == 1


def test_released_files_are_exported_as_they_are(tmp_path):
    for table, text in (("results.csv", RELEASED), ("movements.csv", MOVEMENTS)):
        (tmp_path / table).write_bytes(text.encode())
        assert Results(tmp_path).export(table) == text.encode()


def test_a_new_row_takes_the_form_of_the_file_and_the_users_column_is_exported(tmp_path):
    (path := tmp_path / "results.csv").write_bytes(
        saved(lambda row, head: commas(noted(row, head), head), ";", "cp1252")
    )
    Results(tmp_path).add("results.csv", [NEW])
    assert path.read_text("cp1252").endswith(";Zoë;armband;classic;0;shelf;;40,5;0;;;\n")
    assert [row["note"] for row in exported(Results(tmp_path))] == [*['tired; "a bit",\nso slow'] * 3, ""]


@pytest.mark.parametrize(
    ("before", "person"), [(FORMS["German"], "美咲"), (saved(lambda row, head: row[:4] + row[5:7] + row[9:]), "bo")]
)
def test_a_file_that_cannot_hold_a_row_is_kept_and_carried_over(tmp_path, before, person):
    (tmp_path / "results.csv").write_bytes(before)
    results = Results(tmp_path)
    results.add("results.csv", [NEW | {"person": person}])
    assert (tmp_path / "results-as-saved.csv").read_bytes() == before
    assert results.progress(["Zoë", person], WAY).figures == {"shelf": [61.5, 40.5], "targets": [0.612]}


def test_sorted_rows_keep_their_order_and_a_spoilt_figure_is_reported(tmp_path):
    spoilt = BLIND.replace("50.5", "#VALUE!")
    (tmp_path / "results.csv").write_text(RELEASED.replace("\n", f"\n{BLIND}{spoilt}", 1).replace("Zoë", "7"))
    progress = Results(tmp_path).progress(["007"], WAY)
    assert progress.figures["shelf"] == [61.5, 50.5] and progress.problem.endswith("for them: 1")


def test_results_stay_text_and_survive_an_editor(tmp_path):
    results, row = Results(tmp_path / "p"), NEW | {"person": '=1+1, "é"'}
    assert results.export("results.csv").decode().split() == [",".join(COLUMNS["results.csv"])]
    results.add("results.csv", [row])
    with open(tmp_path / "p/results.csv", "a") as file:
        file.write('"a remark with no end')
    results.add("results.csv", [row | {"seconds": 30}, NEW])
    assert results.progress([row["person"]], WAY).figures == {"shelf": [40.5, 30]}
    rows = exported(results)
    assert (len(rows), rows[0]["person"], rows[1]["date"]) == (4, '\'=1+1, "é"', "a remark with no end")


def test_a_table_that_cannot_be_read_is_named(tmp_path):
    (tmp_path / "results.csv").mkdir()
    assert "cannot read" in Results(tmp_path).progress(["Zoë"], WAY).problem
    with pytest.raises(InputError, match="cannot read"):
        Results(tmp_path).add("results.csv", [NEW])
