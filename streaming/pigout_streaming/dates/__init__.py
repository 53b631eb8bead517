"""Datetimes as Joda-Time has them: the calendar, zones, patterns and periods, in Python and in SQL."""
