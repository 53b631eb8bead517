import pyarrow.compute as pc

from pigout_hooks import batch


@batch("chill:double")
def wind_chill(celsius, wind):
    """How cold it feels, given the wind in km/h. Arrow's functions give null for null."""
    gust = pc.power(pc.cast(wind, "float64"), 0.16)
    still = pc.add(pc.multiply(celsius, 0.6215), 13.12)
    return pc.add(still, pc.multiply(pc.subtract(pc.multiply(celsius, 0.3965), 11.37), gust))
