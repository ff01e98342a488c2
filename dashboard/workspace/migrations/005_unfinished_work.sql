-- A row for each search that is under way. One whose process is gone was interrupted.
CREATE TABLE unfinished_work (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    study_id TEXT NOT NULL REFERENCES studies(id) ON DELETE CASCADE,
    -- The page on which it was started.
    page TEXT NOT NULL,
    label TEXT NOT NULL,
    started_at TEXT NOT NULL,
    -- The id and the start of the process that does the work; NULL once the work has failed.
    process_id INTEGER,
    process_started_s REAL,
    plan_count INTEGER NOT NULL DEFAULT 0,
    searched_s REAL NOT NULL DEFAULT 0,
    -- The plans so far as a result file, compressed with zlib.
    result BLOB
);
