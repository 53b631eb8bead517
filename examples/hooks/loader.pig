-- The loader gives the schema, so the LOAD needs no AS.
REGISTER 'loader.py' USING streaming_python AS hooks;
readings = LOAD 'hdfs://north/readings.bin,hdfs://south/readings.bin' USING hooks.Readings();
stations = GROUP readings BY station;
result = FOREACH stations GENERATE group, COUNT(readings), MAX(readings.celsius);
STORE result INTO 'hdfs://office/loader';
