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

-- The claims that an audit calls inconsistent, refuted or disputed, from the stored checks.
CREATE VIEW wrong_claims AS
WITH seen AS MATERIALIZED (
    SELECT
        s.*, p.options,
        CASE WHEN s.convention IN ('paper', 'floor/included') THEN n.initial_holding ELSE 0 END
            AS shift
    FROM (
        SELECT problem, label, vehicles, convention FROM claims
        UNION SELECT problem, label, vehicles, convention FROM plans
        UNION SELECT problem, label, vehicles, convention FROM runs
        UNION SELECT problem, label, vehicles, convention FROM proofs
    ) s
    JOIN problems p ON p.fingerprint = s.problem
    JOIN networks n ON n.fingerprint = p.network
), pairs AS MATERIALIZED (
    SELECT * FROM comparable_problems
), valid_plans AS MATERIALIZED (
    SELECT loose AS problem, id, source, position, cost - shift AS cost
    FROM checked_plans JOIN seen USING (problem, label, convention) JOIN pairs ON tight = problem
    WHERE exactly_valid
), cheapest AS MATERIALIZED (
    SELECT problem, min(cost) AS cost, first(id ORDER BY cost, position) AS plan
    FROM valid_plans GROUP BY problem
), proved AS MATERIALIZED (
    -- The highest bound that the checker accepted and that no checked plan contradicts.
    SELECT tight AS problem, bool_or(infeasible) AS impossible, max(lower_bound - shift) AS least
    FROM proofs JOIN seen USING (problem, label, convention) JOIN pairs ON loose = problem
        LEFT JOIN cheapest c USING (problem)
    WHERE valid AND (c.cost IS NULL OR NOT (infeasible OR lower_bound - shift > c.cost))
    GROUP BY tight
), ranges AS (
    SELECT
        problem, position, source, infeasible, upper_bound, upper_bound - shift AS upper,
        TRY_CAST(upper_unit AS DECIMAL(28, 9)) * 0.5 AS half,
        lower_bound - shift - TRY_CAST(lower_unit AS DECIMAL(28, 9)) * 0.5 AS lower
    FROM claims JOIN seen USING (problem, label, convention)
), standing AS MATERIALIZED (
    -- The claims that are neither inconsistent nor refuted.
    SELECT r.* FROM ranges r LEFT JOIN cheapest c USING (problem) LEFT JOIN proved p USING (problem)
    WHERE NOT coalesce(
        lower > upper + half OR upper_bound < 0 OR c.cost < lower
        OR (infeasible AND (upper IS NOT NULL OR c.cost IS NOT NULL))
        OR p.least > upper + half OR (p.impossible AND upper IS NOT NULL),
        false
    )
), run_bounds AS (
    SELECT
        problem, origin, status = 'infeasible' AS infeasible,
        CASE WHEN status = 'optimal' AND cost - lower_bound BETWEEN 0 AND 0.01
            THEN cost ELSE lower_bound END AS bound,
        least(1e-7 * greatest(abs(bound), 10), 1e-3) + 1e-12 * abs(bound) AS noise,
        bound - shift - noise AS lower
    FROM runs r JOIN seen USING (problem, label, convention)
    WHERE status <> 'failed'
        AND NOT EXISTS (FROM proofs p WHERE p.digest = r.proof_digest AND p.problem = r.problem)
), words AS MATERIALIZED (
    -- The bounds that rest on a solver's word.
    SELECT tight AS problem, origin, infeasible, lower, noise
    FROM run_bounds JOIN pairs ON loose = problem LEFT JOIN cheapest c USING (problem)
    WHERE c.cost IS NULL OR NOT (infeasible OR lower > c.cost)
), floors AS MATERIALIZED (
    SELECT tight AS problem, source, infeasible, lower FROM standing JOIN pairs ON loose = problem
    UNION ALL
    SELECT problem, NULL, infeasible, lower FROM words
)
SELECT position FROM claims WHERE position NOT IN (
    SELECT position FROM standing s WHERE upper IS NULL OR NOT EXISTS (
        FROM floors f
        WHERE f.problem = s.problem AND f.source IS DISTINCT FROM s.source
            AND (f.infeasible OR f.lower > s.upper + s.half)
    )
);
