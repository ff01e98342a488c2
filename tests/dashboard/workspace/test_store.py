import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

import engine
from dashboard.samples import sample
from dashboard.workspace import changes, database
from dashboard.workspace.store import StaleRevision, Workspace
from engine.study.terrain import Terrain
from tests.dashboard.results import known_result
from tests.geo.places import Place, with_terrain
from tests.studies import triangle


def version_of(workspace):
    with workspace.reading() as db:
        return db.execute("PRAGMA user_version").fetchone()[0]


def test_everything_is_there_after_a_restart(workspace):
    result = known_result()
    study_id = workspace.create_study(sample("ottawa"), home=(179.5, -16.0))
    run_id = workspace.add_run(study_id, result, "First")
    workspace.set_setting("scheduler", {"address": "a"})

    reopened = Workspace(workspace.folder)
    stored = reopened.load_study(study_id)
    assert (stored.study, stored.home) == (sample("ottawa"), (179.5, -16.0))
    assert reopened.load_run(run_id) == result
    assert [(run.label, run.plan_count) for run in reopened.runs(study_id)] == [("First", len(result.plans))]
    assert reopened.setting("scheduler") == {"address": "a"}


def test_saving_only_the_changes_also_removes_a_part(workspace):
    before = triangle(distance_km={"ids": ["D"], "values": [[0]]})
    after = before.replace(distance_km=None, name="'); DROP TABLE studies; --")
    study_id = workspace.create_study(before)
    workspace.save_study(study_id, after, 1, before)
    assert workspace.load_study(study_id).study == after
    assert [entry.name for entry in workspace.studies()] == [after.name]


def test_of_many_writers_at_one_revision_exactly_one_wins(workspace):
    study_id = workspace.create_study(triangle())

    def attempt(name):
        try:
            workspace.save_study(study_id, triangle(name=name), 1)
        except StaleRevision:
            return None
        return name

    with ThreadPoolExecutor(8) as pool:
        winners = [name for name in pool.map(attempt, "abcdefgh") if name]
    assert winners == [workspace.load_study(study_id).study.name]


def test_deleting_a_study_removes_what_belongs_to_it_alone(workspace):
    doomed, kept = workspace.create_study(triangle()), workspace.create_study(triangle())
    for study_id in (doomed, kept):
        workspace.add_run(study_id, known_result())
    workspace.delete_study(doomed)
    with workspace.reading() as db:
        for table in ("runs", "study_parts"):
            assert {row[0] for row in db.execute(f"SELECT study_id FROM {table}")} == {kept}
    with pytest.raises(engine.InputError, match="has been deleted"):
        workspace.add_run(doomed, known_result())


def test_every_table_that_refers_to_a_study_is_cleaned_up_with_it(workspace):
    with workspace.reading() as db:
        rules = db.execute(
            "SELECT t.name, k.on_delete FROM sqlite_master t, pragma_foreign_key_list(t.name) k"
            " WHERE k.\"table\" = 'studies'"
        ).fetchall()
    assert {rule for _, rule in rules} == {"CASCADE"}


def test_a_newer_workspace_is_refused_by_name_and_left_alone(workspace):
    with workspace.writing() as db:
        db.execute("PRAGMA user_version = 99")
    with pytest.raises(engine.InputError, match="schema version 99, from a newer"):
        Workspace(workspace.folder)
    assert version_of(workspace) == 99


@pytest.fixture
def next_migration(workspace, tmp_path, monkeypatch):
    folder = shutil.copytree(database.MIGRATIONS, tmp_path / "migrations")
    monkeypatch.setattr(database, "MIGRATIONS", folder)
    return folder / f"{version_of(workspace) + 1:03}_next.sql"


def test_an_older_workspace_is_migrated_with_its_studies(workspace, next_migration):
    study_id, before = workspace.create_study(triangle()), version_of(workspace)
    next_migration.write_text("ALTER TABLE studies ADD COLUMN colour TEXT DEFAULT 'a;b';")
    migrated = Workspace(workspace.folder)
    assert version_of(migrated) == before + 1
    [backup] = migrated.backups.listed()
    with closing(sqlite3.connect(backup.file)) as db:
        assert db.execute("SELECT user_version, id FROM pragma_user_version, studies").fetchall() == [
            (before, study_id)
        ]
    assert migrated.load_study(study_id).study == triangle()


def test_a_migration_that_fails_changes_nothing(workspace, next_migration):
    before = version_of(workspace)
    next_migration.write_text("DROP TABLE settings;\nNOT SQL;\n")
    with pytest.raises(engine.InputError):
        Workspace(workspace.folder)
    assert version_of(workspace) == before
    with closing(sqlite3.connect(workspace.file)) as db:
        assert db.execute("SELECT count(*) FROM settings").fetchone() == (0,)


def test_a_file_that_is_no_workspace_is_named(tmp_path):
    (tmp_path / database.FILE_NAME).write_text("A letter, not a database. " * 20)
    assert "not a database" in Workspace(tmp_path).damage


def test_each_study_numbers_its_own_runs(workspace):
    first, second = workspace.create_study(triangle()), workspace.create_study(triangle())
    run_ids = [workspace.add_run(study_id, known_result()) for study_id in (first, first, second, first)]
    workspace.delete_run(run_ids[0])
    assert [[run.number for run in workspace.runs(each)] for each in (first, second)] == [[3, 2], [1]]


@pytest.mark.parametrize(
    ("limit", "value", "kept"), [("MAX_UNDO_STEPS", 2, "cb"), ("MAX_UNDO_BYTES", 1, "c")]
)
def test_the_newest_steps_can_be_undone_after_a_restart(workspace, monkeypatch, limit, value, kept):
    monkeypatch.setattr(changes, limit, value)
    study_id, revision = workspace.create_study(triangle()), 1
    for name in "abc":
        revision = workspace.save_study(study_id, triangle(name=name), revision, step=changes.Step(name))
    reopened = Workspace(workspace.folder)
    with pytest.raises(StaleRevision):
        reopened.undo(study_id, revision - 1)
    for action, earlier in zip(kept, "ba", strict=False):
        assert reopened.undoable_action(study_id) == action
        stored = reopened.undo(study_id, revision)
        assert stored == reopened.load_study(study_id)
        assert (stored.study, reopened.studies()[0].name) == (triangle(name=earlier), earlier)
        revision = stored.revision
    assert reopened.undoable_action(study_id) is None


def test_terrain_is_kept_out_of_the_undo_steps_of_other_layers(workspace):
    place = Place()
    flat = place.study()
    hilly = with_terrain(
        flat, Terrain.from_array(np.random.default_rng(0).integers(0, 999, (300, 300)), -30, 50)
    )
    zoned = hilly.replace(layers=hilly.layers.replace(zones=[place.zone((0, 0, 1, 1))]))
    study_id = workspace.create_study(flat)
    workspace.save_study(study_id, hilly, 1, flat)
    workspace.save_study(study_id, zoned, 2, hilly)
    with workspace.reading() as db:
        assert db.execute("SELECT sum(length(parts)) FROM undo_steps").fetchone()[0] < 1000
    assert workspace.load_study(study_id).study == zoned
    assert workspace.undo(study_id, 3).study == hilly
    assert workspace.undo(study_id, 4).study == flat
