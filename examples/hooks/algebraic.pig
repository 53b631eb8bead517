-- Each site sends three numbers for each station, rather than its readings.
REGISTER 'algebraic.py' USING streaming_python AS hooks;
readings = LOAD 'hdfs://north/readings.tsv,hdfs://south/readings.tsv'
    AS (station:chararray, month:int, celsius:double, wind:int);
stations = GROUP readings BY station;
result = FOREACH stations GENERATE group, hooks.Deviation(readings.celsius);
STORE result INTO 'hdfs://office/algebraic';
