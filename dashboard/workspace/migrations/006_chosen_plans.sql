-- The plans that the planner has named.
CREATE TABLE pinned_plans (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL REFERENCES runs(id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    -- Among the run's plans; NULL for a plan that was edited by hand.
    position INTEGER,
    -- The plan, if it was edited by hand; otherwise JSON's null.
    plan_json TEXT NOT NULL,
    UNIQUE (run_id, position)
);

-- The plan last chosen in each run that has been opened. A study opens at its latest row.
CREATE TABLE chosen_plans (
    run_id INTEGER PRIMARY KEY REFERENCES runs(id) ON DELETE CASCADE,
    plan_key INTEGER,
    chosen_at TEXT NOT NULL
);

-- A plan that is being edited by hand, with the steps that Undo takes back.
CREATE TABLE plan_drafts (
    run_id INTEGER PRIMARY KEY REFERENCES runs(id) ON DELETE CASCADE,
    json TEXT NOT NULL
);
