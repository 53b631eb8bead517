-- The function is called once for thousands of rows.
REGISTER 'batch.py' USING streaming_python AS hooks;
readings = LOAD 'hdfs://north/readings.tsv,hdfs://south/readings.tsv'
    AS (station:chararray, month:int, celsius:double, wind:int);
felt = FOREACH readings GENERATE station, hooks.wind_chill(celsius, wind);
stations = GROUP felt BY station;
result = FOREACH stations GENERATE group, MIN(felt.chill);
STORE result INTO 'hdfs://office/batch';
