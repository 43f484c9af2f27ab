-- A released migration never changes: a later schema is a further file.
-- Exact numbers are text, a decimal or "a/b". DECIMAL columns repeat them for arithmetic in SQL.

CREATE TABLE networks (
    fingerprint VARCHAR NOT NULL,
    customers INTEGER NOT NULL,
    periods INTEGER NOT NULL,
    initial_holding DECIMAL(38, 10),
    content VARCHAR NOT NULL
);

CREATE TABLE problems (
    fingerprint VARCHAR NOT NULL,
    network VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    label VARCHAR NOT NULL,
    convention VARCHAR NOT NULL,
    vehicles INTEGER NOT NULL,
    capacities VARCHAR[] NOT NULL,
    options VARCHAR NOT NULL,
    variant VARCHAR NOT NULL
);

CREATE TABLE sources (
    name VARCHAR NOT NULL,
    description VARCHAR NOT NULL,
    hardware VARCHAR NOT NULL
);

CREATE TABLE plans (
    id VARCHAR NOT NULL,
    problem VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    label VARCHAR NOT NULL,
    vehicles INTEGER NOT NULL,
    convention VARCHAR NOT NULL,
    source VARCHAR NOT NULL,
    file VARCHAR NOT NULL,
    stated_cost VARCHAR,
    tolerance VARCHAR NOT NULL,
    content VARCHAR NOT NULL,
    position BIGINT NOT NULL
);

CREATE TABLE checks (
    plan VARCHAR NOT NULL,
    checked TIMESTAMP NOT NULL,
    valid BOOLEAN NOT NULL,
    exactly_valid BOOLEAN NOT NULL,
    cost DECIMAL(38, 10),
    exact_cost VARCHAR,
    breakdown VARCHAR,
    violations VARCHAR NOT NULL,
    tolerated VARCHAR NOT NULL,
    position BIGINT NOT NULL
);

CREATE TABLE runs (
    id VARCHAR NOT NULL,
    problem VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    label VARCHAR NOT NULL,
    vehicles INTEGER NOT NULL,
    convention VARCHAR NOT NULL,
    source VARCHAR NOT NULL,
    origin VARCHAR NOT NULL,
    campaign VARCHAR NOT NULL,
    task VARCHAR NOT NULL,
    status VARCHAR NOT NULL,
    solver_status VARCHAR,
    failure VARCHAR,
    plan VARCHAR,
    cost DECIMAL(38, 10),
    lower_bound DOUBLE,
    seconds DOUBLE,
    engine VARCHAR,
    formulation VARCHAR,
    seed INTEGER NOT NULL,
    threads INTEGER NOT NULL,
    time_limit DOUBLE NOT NULL,
    settings VARCHAR NOT NULL,
    warm_start BOOLEAN NOT NULL,
    interrupted BOOLEAN NOT NULL,
    trajectory STRUCT(seconds DOUBLE, upper_bound DOUBLE, lower_bound DOUBLE)[] NOT NULL,
    statistics VARCHAR NOT NULL,
    notes VARCHAR[] NOT NULL,
    started TIMESTAMP NOT NULL,
    versions VARCHAR NOT NULL,
    platform VARCHAR NOT NULL,
    processor VARCHAR NOT NULL,
    cores INTEGER,
    memory_bytes BIGINT,
    host VARCHAR NOT NULL,
    position BIGINT NOT NULL
);

CREATE TABLE claims (
    source VARCHAR NOT NULL,
    label VARCHAR NOT NULL,
    vehicles INTEGER NOT NULL,
    problem VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    convention VARCHAR NOT NULL,
    upper_bound DECIMAL(38, 10),
    lower_bound DECIMAL(38, 10),
    infeasible BOOLEAN NOT NULL,
    seconds DOUBLE,
    upper_printed VARCHAR,
    upper_unit VARCHAR,
    lower_printed VARCHAR,
    lower_unit VARCHAR,
    gap_printed VARCHAR,
    gap_unit VARCHAR,
    source_table VARCHAR NOT NULL,
    line INTEGER,
    position BIGINT NOT NULL
);

CREATE VIEW checked_plans AS
SELECT p.*, c.* EXCLUDE (plan, position)
FROM plans p
JOIN (
    SELECT * FROM checks QUALIFY row_number() OVER (PARTITION BY plan ORDER BY position DESC) = 1
) c ON c.plan = p.id;

CREATE VIEW trajectories AS
SELECT id AS run, source, unnest(trajectory, recursive := true) FROM runs;

-- A plan for the problem `tight` is valid for `loose`, and a lower bound for `loose` holds for
-- `tight`.
CREATE VIEW comparable_problems AS
SELECT a.fingerprint AS tight, b.fingerprint AS loose
FROM problems a JOIN problems b USING (network, vehicles, variant)
WHERE a.fingerprint = b.fingerprint OR (
    a.options NOT LIKE '%--min-fill%'
    AND list_bool_and([
        coalesce(TRY_CAST(q[1] AS DECIMAL(38, 10)) <= TRY_CAST(q[2] AS DECIMAL(38, 10)), false)
        FOR q IN list_zip(a.capacities, b.capacities)
    ])
);

-- The same rows as `irpbench best`, from the stored checks and to ten decimals.
-- Subtracting `shift` takes the initial stock out of a cost, so that all costs compare.
CREATE VIEW best_known AS
WITH seen AS MATERIALIZED (
    SELECT
        s.*, p.options,
        CASE WHEN s.convention IN ('paper', 'floor/included') THEN n.initial_holding ELSE 0 END
            AS shift
    FROM (
        SELECT problem, label, vehicles, convention FROM claims
        UNION SELECT problem, label, vehicles, convention FROM plans
        UNION SELECT problem, label, vehicles, convention FROM runs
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
), ranges AS (
    SELECT
        problem, source, infeasible, upper_bound, upper_bound - shift AS upper,
        TRY_CAST(upper_unit AS DECIMAL(28, 9)) * 0.5 AS half,
        lower_bound - shift - TRY_CAST(lower_unit AS DECIMAL(28, 9)) * 0.5 AS lower
    FROM claims JOIN seen USING (problem, label, convention)
), standing AS MATERIALIZED (
    -- The claims that are neither inconsistent nor refuted.
    SELECT r.* FROM ranges r LEFT JOIN cheapest c USING (problem)
    WHERE NOT coalesce(
        lower > upper + half OR upper_bound < 0 OR c.cost < lower
        OR (infeasible AND (upper IS NOT NULL OR c.cost IS NOT NULL)),
        false
    )
), run_bounds AS (
    SELECT
        problem, status = 'infeasible' AS infeasible,
        CASE WHEN status = 'optimal' AND cost - lower_bound BETWEEN 0 AND 0.01
            THEN cost ELSE lower_bound END AS bound,
        bound - shift - least(1e-7 * greatest(abs(bound), 10), 1e-3) - 1e-12 * abs(bound) AS lower
    FROM runs JOIN seen USING (problem, label, convention)
    WHERE status <> 'failed'
), floors AS MATERIALIZED (
    SELECT tight AS problem, source, infeasible, lower FROM standing JOIN pairs ON loose = problem
    UNION ALL
    SELECT tight, NULL, infeasible, lower
    FROM run_bounds JOIN pairs ON loose = problem LEFT JOIN cheapest c USING (problem)
    WHERE c.cost IS NULL OR NOT (infeasible OR lower > c.cost)
), published AS MATERIALIZED (
    -- The upper bounds that are not disputed either.
    SELECT loose AS problem, source, upper, half FROM standing s JOIN pairs ON tight = problem
    WHERE upper IS NOT NULL AND NOT EXISTS (
        FROM floors f
        WHERE f.problem = s.problem AND f.source IS DISTINCT FROM s.source
            AND (f.infeasible OR f.lower > s.upper + s.half)
    )
), best AS MATERIALIZED (
    SELECT
        problem, coalesce(c.cost <= p.high, c.cost IS NOT NULL) AS certified,
        CASE WHEN certified THEN c.cost ELSE p.upper END AS cost,
        CASE WHEN certified THEN c.cost ELSE p.high END AS high,
        CASE WHEN certified THEN c.plan END AS plan
    FROM cheapest c FULL JOIN (
        SELECT problem, min(upper + half) AS high, first(upper ORDER BY upper + half, half) AS upper
        FROM published GROUP BY problem
    ) p USING (problem)
), holders AS (
    SELECT problem, list(source ORDER BY source) AS holders FROM (
        SELECT problem, source FROM valid_plans v JOIN best b USING (problem) WHERE v.cost = b.cost
        UNION
        SELECT problem, source FROM published JOIN best USING (problem) WHERE upper - half <= high
    ) GROUP BY problem
)
SELECT label, vehicles, options, convention, cost + shift AS cost, certified, holders, plan, problem
FROM seen JOIN best USING (problem) JOIN holders USING (problem)
ORDER BY label, vehicles, options, convention;
