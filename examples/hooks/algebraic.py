import math

from pigout_hooks import Algebraic


class Deviation(Algebraic):
    """The standard deviation, by the pairwise update of Chan, Golub and LeVeque."""

    partial_schema = "(count:long, mean:double, squares:double)"
    output_schema = "deviation:double"

    def initial(self, value):
        return None if value is None else (1, value, 0.0)

    def combine(self, partials):
        count = sum(part_count for part_count, _, _ in partials)
        mean = sum(part_count * part_mean for part_count, part_mean, _ in partials) / count
        squares = sum(own + part_count * (part_mean - mean) ** 2 for part_count, part_mean, own in partials)
        return count, mean, squares

    def final(self, partial):
        if partial is None:
            return None
        count, _, squares = partial
        return math.sqrt(squares / count)
