-- Each part file is a whole XML document.
REGISTER 'storer.py' USING streaming_python AS hooks;
readings = LOAD 'hdfs://north/readings.tsv,hdfs://south/readings.tsv'
    AS (station:chararray, month:int, celsius:double, wind:int);
result = FILTER readings BY wind > 85 AND celsius < -10;
STORE result INTO 'hdfs://office/storer' USING hooks.Xml('storm');
