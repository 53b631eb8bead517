"""What Java calls a time zone, such as CEST or Central European Summer Time."""

from pigout_streaming.dates.zones import Moment, in_region, offset_text

# By the abbreviation in `tzdata` and the hours from UTC, since CST is one thing in Chicago and another in Shanghai.
_FULL_NAMES = {
    ("UTC", 0): "Coordinated Universal",
    ("GMT", 0): "Greenwich Mean",
    ("BST", 1): "British Summer",
    ("IST", 1): "Irish Standard",
    ("WET", 0): "Western European Standard",
    ("WEST", 1): "Western European Summer",
    ("CET", 1): "Central European Standard",
    ("CEST", 2): "Central European Summer",
    ("EET", 2): "Eastern European Standard",
    ("EEST", 3): "Eastern European Summer",
    ("MSK", 3): "Moscow Standard",
    ("WAT", 1): "West Africa Standard",
    ("CAT", 2): "Central Africa",
    ("SAST", 2): "South Africa Standard",
    ("EAT", 3): "East Africa",
    ("IST", 2): "Israel Standard",
    ("IDT", 3): "Israel Daylight",
    ("PKT", 5): "Pakistan Standard",
    ("IST", 5.5): "India Standard",
    ("WIB", 7): "Western Indonesia",
    ("CST", 8): "China Standard",
    ("HKT", 8): "Hong Kong Standard",
    ("PST", 8): "Philippine Standard",
    ("JST", 9): "Japan Standard",
    ("KST", 9): "Korean Standard",
    ("AWST", 8): "Australian Western Standard",
    ("ACST", 9.5): "Australian Central Standard",
    ("ACDT", 10.5): "Australian Central Daylight",
    ("AEST", 10): "Australian Eastern Standard",
    ("AEDT", 11): "Australian Eastern Daylight",
    ("NZST", 12): "New Zealand Standard",
    ("NZDT", 13): "New Zealand Daylight",
    ("NST", -3.5): "Newfoundland Standard",
    ("NDT", -2.5): "Newfoundland Daylight",
    ("AST", -4): "Atlantic Standard",
    ("ADT", -3): "Atlantic Daylight",
    ("EST", -5): "Eastern Standard",
    ("EDT", -4): "Eastern Daylight",
    ("CST", -6): "Central Standard",
    ("CDT", -5): "Central Daylight",
    ("MST", -7): "Mountain Standard",
    ("MDT", -6): "Mountain Daylight",
    ("PST", -8): "Pacific Standard",
    ("PDT", -7): "Pacific Daylight",
    ("AKST", -9): "Alaska Standard",
    ("AKDT", -8): "Alaska Daylight",
    ("HST", -10): "Hawaii-Aleutian Standard",
}


def zone_name(moment: Moment, in_full: bool) -> str:
    """The offset, for a zone that has no name here."""
    short = "" if moment.utc_offset else "UTC"
    if moment.zone:
        short = in_region(moment.millis, moment.zone).tzname() or ""
    if not in_full and short.isalpha():
        return short
    full = _FULL_NAMES.get((short, moment.utc_offset / 3600))
    return f"{full} Time" if full else offset_text(moment.utc_offset)
