ALTER TABLE sources ADD COLUMN credit VARCHAR DEFAULT '';

-- What an imported plan's file, or its name, says about the run that made it.
ALTER TABLE plans ADD COLUMN seed BIGINT;
ALTER TABLE plans ADD COLUMN stated_seconds DOUBLE;
ALTER TABLE plans ADD COLUMN stated_processor VARCHAR DEFAULT '';

CREATE OR REPLACE VIEW checked_plans AS
SELECT p.*, c.* EXCLUDE (plan, position)
FROM plans p
JOIN (
    SELECT * FROM checks QUALIFY row_number() OVER (PARTITION BY plan ORDER BY position DESC) = 1
) c ON c.plan = p.id;

-- A run of someone else's solver has an `ending`. Its origin is `imported` even if it was made
-- here, so that its bound never counts as ours.
ALTER TABLE runs ADD COLUMN ending VARCHAR;
ALTER TABLE runs ADD COLUMN command VARCHAR[];
ALTER TABLE runs ADD COLUMN solver_version VARCHAR;
ALTER TABLE runs ADD COLUMN exit_code BIGINT;
ALTER TABLE runs ADD COLUMN output VARCHAR;
ALTER TABLE runs ADD COLUMN made_here BOOLEAN DEFAULT true;
UPDATE runs SET made_here = false WHERE origin <> 'local';
