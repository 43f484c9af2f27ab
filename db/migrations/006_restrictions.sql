-- Every plan for `tight` is one for `loose`, with its vehicles numbered anew, and costs no more
-- there. So a lower bound for `loose` holds for `tight`. These are the rules of
-- problem/restriction.py; figures that are no decimals, and spacings by customer, must be equal.
CREATE OR REPLACE VIEW comparable_problems AS
WITH features AS MATERIALIZED (
    SELECT
        fingerprint, network, vehicles, variant, capacities,
        list_sort([TRY_CAST(q AS DECIMAL(24, 10)) FOR q IN capacities], 'DESC') AS fleet,
        (variant ->> 'policy') = 'ou' AS order_up_to,
        (variant ->> 'driver_consistency') = 'true' AS one_driver,
        (variant ->> 'split_deliveries') = 'true' AS split,
        variant ->> 'transshipment' AS rate,
        coalesce(variant ->> 'driver_penalty', '0') AS penalty,
        TRY_CAST(coalesce(variant ->> 'min_fill', '0') AS DECIMAL(11, 10)) AS fill,
        variant ->> 'quantity_consistency' AS quantities,
        variant ->> 'visit_spacing' AS spacing,
        TRY_CAST(variant ->> '$.quantity_consistency[*]' AS DECIMAL(38, 10)[]) AS g,
        TRY_CAST(variant ->> '$.visit_spacing[*]' AS BIGINT[]) AS m
    FROM problems
)
SELECT
    a.fingerprint AS tight, b.fingerprint AS loose,
    (a.rate IS NULL OR a.rate = b.rate)
        AND (a.penalty = b.penalty OR a.one_driver OR a.vehicles = 1) AS same_cost
FROM features a JOIN features b USING (network)
WHERE a.fingerprint = b.fingerprint OR (
    (a.order_up_to OR NOT b.order_up_to)
    AND (
        a.rate IS NULL OR a.rate = b.rate
        OR TRY_CAST(b.rate AS DECIMAL(38, 10)) < TRY_CAST(a.rate AS DECIMAL(38, 10))
    )
    AND (
        b.quantities IS NULL OR a.quantities = b.quantities
        OR b.g[1] <= a.g[1] AND a.g[2] <= b.g[2]
    )
    AND (b.spacing IS NULL OR a.spacing = b.spacing OR b.m[1] <= a.m[1] AND a.m[2] <= b.m[2])
    AND (
        a.one_driver OR a.vehicles = 1 OR NOT b.one_driver AND (b.split OR NOT a.split) AND (
            a.penalty = b.penalty
            OR TRY_CAST(b.penalty AS DECIMAL(38, 10)) < TRY_CAST(a.penalty AS DECIMAL(38, 10))
        )
    )
    AND (
        a.capacities = b.capacities AND b.fill <= a.fill
        OR a.vehicles <= b.vehicles AND list_bool_and([
            coalesce(q[1] <= q[2] AND b.fill * q[2] <= a.fill * q[1], false)
            FOR q IN list_zip(a.fleet, b.fleet, true)
        ])
    )
);

-- The rows of `irpbench best`, from the stored checks and to ten decimals. SQL cannot run the
-- checker, so a plan counts only where its own check and its loads show that it is valid.
-- Subtracting `shift` takes the initial stock out of a cost, so that all costs compare.
CREATE OR REPLACE VIEW best_known AS
WITH seen AS MATERIALIZED (
    SELECT
        s.*, p.options, n.initial_holding,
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
), own_plans AS MATERIALIZED (
    SELECT
        problem, id, source, position, cost - shift AS cost,
        len(list_distinct(json_extract_string(content, '$[0][*][1]'))) AS drivers,
        list_max([
            list_sum([coalesce(TRY_CAST(q AS DECIMAL(38, 10)), 1e20::DECIMAL(38, 10))
                FOR q IN json_extract_string(route, '$[*]')])
            FOR route IN json_extract(content, '$[0][*][3]')
        ]) AS heaviest
    FROM checked_plans JOIN seen USING (problem, label, convention)
    WHERE exactly_valid
), valid_plans AS MATERIALIZED (
    SELECT loose AS problem, id, source, position, cost
    FROM own_plans JOIN pairs ON tight = problem AND same_cost
    UNION
    SELECT b.fingerprint, id, source, position, cost
    FROM own_plans JOIN problems a ON a.fingerprint = problem
        JOIN problems b ON (b.network, b.variant) = (a.network, a.variant)
    WHERE b.options NOT LIKE '%--min-fill%' AND drivers <= len([
        q FOR q IN b.capacities IF heaviest <= TRY_CAST(q AS DECIMAL(38, 10))
    ])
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
), figures AS (
    -- `digit` is the worth of the sixth significant digit of a cost with the initial stock.
    SELECT
        problem, source, infeasible, shift, initial_holding, lower_bound,
        CASE WHEN upper_bound <> 0 OR lower_bound > 0 THEN upper_bound END AS upper_bound,
        TRY_CAST(upper_unit AS DECIMAL(28, 9)) AS upper_unit,
        TRY_CAST(lower_unit AS DECIMAL(28, 9)) AS lower_unit,
        [
            TRY_CAST(
                greatest(0.01, 10 ** (floor(log(greatest(1, x - shift + initial_holding))) - 5))
                AS DECIMAL(28, 9)
            )
            FOR x IN [upper_bound, lower_bound]
        ] AS digit
    FROM claims JOIN seen USING (problem, label, convention)
), ranges AS (
    -- Only a value beyond `half` speaks against a row. One within `near` is what it printed.
    SELECT
        problem, source, infeasible, upper_bound, upper_bound - shift AS upper,
        greatest(upper_unit, digit[1]) * 0.5 AS half,
        CASE WHEN abs(c.cost - upper) <= half AND (
            upper_unit < 0.01 OR upper_bound % digit[1] = 0
            OR (upper + initial_holding) % digit[1] = 0 OR upper % digit[1] = 0
        ) THEN half ELSE upper_unit * 0.5 END AS near,
        lower_bound - shift - greatest(lower_unit, digit[2]) * 0.5 AS lower,
        lower_bound - shift - lower_unit * 0.5 AS printed_lower
    FROM figures LEFT JOIN cheapest c USING (problem)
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
), exact AS (
    -- The problems on which no such word of ours says more than a checked proof.
    SELECT problem FROM proved p LEFT JOIN cheapest c USING (problem)
    WHERE p.impossible OR p.least >= c.cost OR NOT EXISTS (
        FROM words w
        WHERE w.problem = p.problem AND w.origin <> 'imported'
            AND (w.infeasible OR w.lower > p.least OR w.lower + 2 * w.noise >= c.cost)
    )
), floors AS MATERIALIZED (
    SELECT tight AS problem, source, infeasible, lower, printed_lower
    FROM standing JOIN pairs ON loose = problem
    UNION ALL
    SELECT problem, NULL, infeasible, lower, lower FROM words
    UNION ALL
    SELECT problem, NULL, impossible, least, least FROM proved
), published AS MATERIALIZED (
    -- The upper bounds that are not disputed either, with their margin where they need it.
    SELECT
        loose AS problem, source, upper,
        CASE WHEN EXISTS (
            FROM floors f
            WHERE f.problem = s.problem AND f.printed_lower > s.upper + s.near
        ) THEN half ELSE near END AS half
    FROM standing s JOIN pairs ON tight = problem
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
SELECT
    label, vehicles, options, convention, cost + shift AS cost, certified, holders, plan, problem,
    problem IN (FROM exact) AS bound_checked
FROM seen JOIN best USING (problem) JOIN holders USING (problem)
ORDER BY label, vehicles, options, convention;
