-- The partitioner decides which part file has each month.
REGISTER 'partitioner.py' USING streaming_python AS hooks;
readings = LOAD 'hdfs://north/readings.tsv,hdfs://south/readings.tsv'
    AS (station:chararray, month:int, celsius:double, wind:int);
months = GROUP readings BY month PARTITION BY hooks.ByQuarter PARALLEL 4;
result = FOREACH months GENERATE group, MAX(readings.wind);
STORE result INTO 'hdfs://office/partitioner';
