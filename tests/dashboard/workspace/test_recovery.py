import pytest

import engine
from dashboard.workspace import location
from dashboard.workspace.store import Workspace
from dashboard.workspace.unfinished import UnfinishedWork
from tests.dashboard.results import known_result
from tests.pages import page_text, run_page, widget
from tests.studies import triangle

PAGE_BYTES = 4096


def overwrite_page(file, number):
    with file.open("r+b") as opened:
        opened.seek(number * PAGE_BYTES)
        opened.write(b"\xa5" * PAGE_BYTES)


def damage_table(workspace, table):
    with workspace.reading() as db:
        [page] = db.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", (table,)).fetchone()
    overwrite_page(workspace.file, page - 1)


def restarted():
    location._opened.cache_clear()
    return location.current_workspace()


def test_damage_to_any_page_is_found_on_opening_and_the_file_is_left_alone(workspace):
    workspace.add_run(workspace.create_study(triangle()), known_result())
    whole = workspace.file.read_bytes()
    assert Workspace(workspace.folder).damage is None
    for number in range(len(whole) // PAGE_BYTES):
        workspace.file.write_bytes(whole)
        overwrite_page(workspace.file, number)
        damaged = workspace.file.read_bytes()
        assert Workspace(workspace.folder).damage, number
        assert workspace.file.read_bytes() == damaged


def test_backups_rotate_and_a_damaged_file_never_joins_them(workspace, monkeypatch):
    workspace.back_up_if_due()
    assert not workspace.backups.listed()
    workspace.create_study(triangle())
    for _ in range(2):
        workspace.back_up_if_due()
    assert len(workspace.backups.listed()) == 1
    first = workspace.backups.listed()[0].file
    for name in ("20200101T100000", "20200102T100000", "20200103T090000", "20200103T100000"):
        first.with_name(f"{name}.000000Z.sqlite").write_bytes(first.read_bytes())
    for _ in range(4):
        workspace.backups.make()
    kept = workspace.backups.listed()
    assert [backup.file.name[:11] for backup in kept[3:]] == ["20200103T10", "20200102T10"]
    monkeypatch.setattr(workspace.backups, "is_due", lambda: True)
    damage_table(workspace, "runs")
    workspace.back_up_if_due()
    assert workspace.damage
    assert workspace.backups.listed() == kept


@pytest.mark.parametrize("found_on_opening", [True, False])
def test_a_backup_is_offered_with_what_it_loses_and_the_damaged_file_is_kept(workspace, found_on_opening):
    workspace.create_study(triangle(name="Old"))
    workspace.back_up_if_due()
    workspace.create_study(triangle(name="New"))
    damage_table(workspace, "study_parts")
    damaged = workspace.file.read_bytes()
    if found_on_opening:
        restarted()
    app = run_page("studies")
    assert "The workspace is damaged" in page_text(app)
    assert "Edited or optimized since: New." in page_text(app)
    widget(app.button, "Restore this backup").click().run()
    assert "Your studies" in page_text(app)
    assert [entry.name for entry in restarted().studies()] == ["Old"]
    assert [path.read_bytes() for path in workspace.folder.glob("damaged-*/*.sqlite")] == [damaged]


def test_without_a_backup_what_can_be_read_still_opens(workspace):
    workspace.create_study(triangle(name="Readable"))
    damage_table(workspace, "analyses")
    restarted()
    app = run_page("studies")
    assert "There is no backup" in page_text(app)
    widget(app.button, "Open it as it is").click().run()
    assert "Readable" in page_text(app) and "The workspace is damaged" in page_text(app)


def test_an_emptied_file_is_damage_and_a_damaged_backup_is_refused(workspace):
    workspace.create_study(triangle())
    workspace.back_up_if_due()
    workspace.file.write_bytes(b"")
    assert restarted().damage == "it is missing or empty"
    [backup] = workspace.backups.listed()
    overwrite_page(backup.file, 1)
    with pytest.raises(engine.InputError, match="damaged too"):
        location.restore_workspace(backup)
    location.restore_workspace(None)
    assert location.current_workspace().studies() == []


@pytest.mark.parametrize("has_plans", [True, False])
def test_a_run_whose_process_is_gone_is_reported(workspace, has_plans):
    result, work = known_result(), UnfinishedWork(workspace)
    study_id = workspace.create_study(result.study)
    with work.under_way(study_id, "optimize", "Cheapest") as under_way:
        if has_plans:
            under_way.save(result.replace(run=result.run.replace(interrupted=True)))
        assert work.interruptions() == []
        with workspace.writing() as db:
            # Its id has since gone to another process.
            db.execute("UPDATE unfinished_work SET process_started_s = 0")
        app = run_page("optimize", study=study_id)
        assert "A run was interrupted" in page_text(app)
        assert ("not saved any plan" in page_text(app)) != has_plans
        widget(app.button, f"Keep {len(result.plans)} plans" if has_plans else "Dismiss").click().run()
        assert work.interruptions() == []
    assert [workspace.load_run(run.id).plans for run in workspace.runs(study_id)] == [
        result.plans
    ] * has_plans


def test_killed_work_that_saves_no_runs_is_to_be_started_again(workspace):
    study_id = workspace.create_study(known_result().study)
    with UnfinishedWork(workspace).under_way(study_id, "explore", "Polishing"):
        with workspace.writing() as db:
            db.execute("UPDATE unfinished_work SET process_started_s = 0")
        text = page_text(run_page("optimize", study=study_id))
    assert "Polishing was interrupted" in text and "Start it again under Explore" in text
