-- What does each market segment earn? Three regions keep their own page views; only the US knows the users.
us_views = LOAD 'hdfs://us.example.com:8020/page_views'
    AS (user:chararray, time:long, page:chararray, referrer:chararray, browser:chararray, seconds:int, revenue:double);
eu_views = LOAD 'hdfs://eu.example.com:8020/page_views'
    AS (user:chararray, time:long, page:chararray, referrer:chararray, browser:chararray, seconds:int, revenue:double);
asia_views = LOAD 'hdfs://asia.example.com:8020/page_views'
    AS (user:chararray, time:long, page:chararray, referrer:chararray, browser:chararray, seconds:int, revenue:double);
users = LOAD 'hdfs://us.example.com:8020/users' AS (name:chararray, email:chararray, segment:chararray);

views = UNION us_views, eu_views, asia_views;
engaged = FILTER views BY seconds > 1;
known = JOIN engaged BY user, users BY name;
by_segment = GROUP known BY segment;
totals = FOREACH by_segment GENERATE
    group AS segment, COUNT(known) AS views, ROUND_TO(SUM(known.revenue), 2) AS revenue;
ranked = ORDER totals BY revenue DESC;

STORE ranked INTO 'hdfs://us.example.com:8020/revenue_by_segment';
