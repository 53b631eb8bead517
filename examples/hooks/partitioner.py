import pyarrow.compute as pc

from pigout_hooks import Partitioner


class ByQuarter(Partitioner):
    """With four reducers, each part file has one quarter of the year."""

    def partition(self, keys, reducers):
        months = keys.column(0).fill_null(1)
        return pc.divide(pc.multiply(pc.subtract(months, 1), reducers), 12)
