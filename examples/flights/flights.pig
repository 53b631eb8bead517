-- Which airlines out of New York arrived most punctually in 2013? Each airport keeps its own departures.
ewr = LOAD 'hdfs://ewr/flights' USING PigStorage(',')
    AS (year, month, day, dep_time, sched_dep_time, dep_delay:int, arr_time, sched_arr_time, arr_delay:int,
        carrier:chararray, flight, tailnum, origin, dest, air_time, distance, hour, minute, time_hour);
jfk = LOAD 'hdfs://jfk/flights' USING PigStorage(',')
    AS (year, month, day, dep_time, sched_dep_time, dep_delay:int, arr_time, sched_arr_time, arr_delay:int,
        carrier:chararray, flight, tailnum, origin, dest, air_time, distance, hour, minute, time_hour);
lga = LOAD 'hdfs://lga/flights' USING PigStorage(',')
    AS (year, month, day, dep_time, sched_dep_time, dep_delay:int, arr_time, sched_arr_time, arr_delay:int,
        carrier:chararray, flight, tailnum, origin, dest, air_time, distance, hour, minute, time_hour);
airlines = LOAD 'hdfs://office/airlines' USING PigStorage(',') AS (code:chararray, name:chararray);

flights = UNION ewr, jfk, lga;
-- A flight that never left has no departure delay, and AVG passes over the nulls of one that never arrived.
outcomes = FOREACH flights GENERATE carrier, arr_delay, (dep_delay IS NULL ? 1 : 0) AS cancelled;
by_carrier = GROUP outcomes BY carrier;
records = FOREACH by_carrier GENERATE
    group AS carrier,
    COUNT(outcomes) AS flights,
    SUM(outcomes.cancelled) AS cancelled,
    ROUND_TO(AVG(outcomes.arr_delay), 2) AS mean_delay,
    MAX(outcomes.arr_delay) AS worst_delay;
named = JOIN records BY carrier, airlines BY code;
table = FOREACH named GENERATE name, flights, cancelled, mean_delay, worst_delay;
ranked = ORDER table BY mean_delay, name;

STORE ranked INTO 'hdfs://office/punctuality';
