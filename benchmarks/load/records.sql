-- One season of simulated records, as the write path would have stored them. `plan` says which.

CREATE TEMPORARY TABLE checks ON COMMIT DROP AS
SELECT gen_random_uuid() AS id, trap.id AS trap_id, turn, turn / per_day AS day,
       turn % per_day = per_day - 1 AS last_of_day,
       opens + turn * (interval '24 hours' / per_day) AS start,
       opens + (turn + 1) * (interval '24 hours' / per_day) AS "end",
       turn / per_day < approved_days AS approved
FROM plan, generate_series(0, days * per_day - 1) AS turn, fieldlog_trap AS trap
ORDER BY turn, trap.id;

-- A trial at each trap every week.
CREATE TEMPORARY TABLE trials ON COMMIT DROP AS
SELECT gen_random_uuid() AS id, trap.id AS trap_id, day, 'M' || trap.id AS mark,
       opens + day * interval '24 hours' + interval '1 hour' AS released_at, day < approved_days AS approved
FROM plan, generate_series(0, days - 1, 7) AS day, fieldlog_trap AS trap;

INSERT INTO fieldlog_release (
    id, program_id, version, notes, approved, left_out_reason, flag, created_at, updated_at, trap_id, name,
    released_at, purpose, species, life_stage, run, origin, source, mark, released, died_before_release,
    open_days, place, "group", fork_lengths_mm)
SELECT id, program, 1 + approved::int, '', approved, '', '', released_at, released_at, trap_id, '',
       released_at, 'efficiency', 'coho', '', '', '', '', mark, 100, 0, 7, '', '', '[]'
FROM plan, trials;

INSERT INTO fieldlog_trapset (
    id, program_id, version, notes, approved, left_out_reason, flag, created_at, updated_at, trap_id, start,
    "end", status, left_fishing, gear_share, catch_share, cone_rpm, debris, crew)
SELECT id, program, 1 + approved::int, '', approved, '', '', "end", "end", trap_id, start,
       "end", 'fished', true, 1, 1, '[]', '', ''
FROM plan, checks;

-- Two tallies and then single measured fish, but for the recaptures on the day of a trial.
CREATE TEMPORARY TABLE lines ON COMMIT DROP AS
SELECT checks.id AS trap_set_id, turn, checks.trap_id, place, trials.id AS release_id,
       coalesce(trials.mark, '') AS mark,
       CASE WHEN place = 2 OR place % 5 = 4 THEN 'chinook' WHEN place % 10 = 5 THEN 'steelhead' ELSE 'coho' END
           AS species,
       CASE WHEN trials.id IS NOT NULL THEN 8 + floor(random() * 10)
            WHEN place <= 2 THEN 1 + floor((0.6 + 0.8 * random()) * 900 / per_day
                                           * exp(-power((checks.day - days / 2) / 22.0, 2)))
            ELSE 1 END::int AS count,
       CASE WHEN place > 3 THEN 70 + floor(random() * 60) END AS fork_length_mm
FROM plan, checks CROSS JOIN generate_series(1, (SELECT lines_a_check FROM plan)) AS place
LEFT JOIN trials ON place = 3 AND last_of_day AND (trials.trap_id, trials.day) = (checks.trap_id, checks.day);

INSERT INTO fieldlog_catchline (
    trap_set_id, species, count, dead, estimated, mark, release_id, life_stage, run, origin, age,
    fork_length_mm, tag, injury, notes)
SELECT trap_set_id, species, count, 0, false, mark, release_id, 'smolt', '', '', '', fork_length_mm, '', '', ''
FROM lines ORDER BY turn, trap_id, place;

CREATE TEMPORARY TABLE measured ON COMMIT DROP AS
SELECT checks.*, variable, unit, round((usual * (0.8 + 0.4 * random()))::numeric, 1) AS value
FROM checks, (VALUES ('gauge', 'cm', 90), ('water_temp', 'c', 8)) AS kinds (variable, unit, usual);

INSERT INTO fieldlog_reading (
    id, program_id, version, notes, approved, left_out_reason, flag, created_at, updated_at, trap_id,
    trap_set_id, time, variable, value, unit, qualifier)
SELECT gen_random_uuid(), program, 1 + approved::int, '', approved, '', '', "end", "end", trap_id,
       id, "end", variable, value, unit, ''
FROM plan, measured ORDER BY turn, trap_id, variable;

-- History holds each record whole, as entered and again as approved.
WITH catch AS (
    SELECT trap_set_id AS id, jsonb_agg(jsonb_strip_nulls(jsonb_build_object(
        'species', species, 'count', count, 'life_stage', 'smolt', 'mark', nullif(mark, ''),
        'release', release_id, 'fork_length_mm', fork_length_mm)) ORDER BY place) AS catch
    FROM lines GROUP BY 1
), readings AS (
    SELECT id, jsonb_agg(jsonb_build_object('variable', variable, 'value', value, 'unit', unit)
                         ORDER BY variable) AS readings
    FROM measured GROUP BY 1
), documents AS (
    SELECT 'set' AS kind, id, "end" AS at, approved, jsonb_build_object(
        'id', id, 'trap', trap_id, 'start', to_char(start, 'YYYY-MM-DD"T"HH24:MI:SS"Z"'),
        'end', to_char("end", 'YYYY-MM-DD"T"HH24:MI:SS"Z"'), 'catch', catch, 'readings', readings) AS document
    FROM checks JOIN catch USING (id) JOIN readings USING (id)
    UNION ALL
    SELECT 'release', id, released_at, approved, jsonb_build_object(
        'id', id, 'trap', trap_id, 'released_at', to_char(released_at, 'YYYY-MM-DD"T"HH24:MI:SS"Z"'),
        'species', 'coho', 'mark', mark, 'released', 100)
    FROM trials
)
INSERT INTO fieldlog_revision (
    program_id, kind, record_id, version, action, document, timezone, at, via, reason)
SELECT program, kind, id, version, (ARRAY['created', 'approved'])[version], document, zone, at,
       (ARRAY['field', 'web'])[version], ''
FROM plan, documents, generate_series(1, 1 + approved::int) AS version
ORDER BY at, version;
