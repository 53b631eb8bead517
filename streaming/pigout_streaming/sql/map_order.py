"""The order in which Pig goes through a map, which is that of a java.util.HashMap."""

_SURROGATES = "31 * (55232 + (code >> 10)) + 56320 + (code & 1023)"
_STEP = f"CASE WHEN code < 65536 THEN 31 * total + code ELSE 961 * total + {_SURROGATES} END & {2**32 - 1}"
_CODES = "list_transform(string_split(word, ''), lambda letter: greatest(unicode(letter), 0)::BIGINT)"
_HASH_CODE = f"lambda word: list_reduce({_CODES}, lambda total, code: {_STEP}, 0::BIGINT)"
_SPREAD = "xor(hashed, hashed >> 16)"


def in_hash_order(items: str, owner: str, *, is_copy: bool = False) -> str:
    """Reorders a list that has an item for each entry of the map `owner`, which must be cheap to repeat.

    A new map has at least 16 buckets. A copy that Pig has read back from a file has no more than it needs.
    """
    buckets = f"(1::BIGINT << ceil(log2(greatest(cardinality({owner}), {1 if is_copy else 12}) / 0.75))::BIGINT)"
    place = f"(({_SPREAD} & ({buckets} - 1)) << 36) + (({_SPREAD} & 15) << 32) + arrival"
    places = f"list_transform(list_transform(map_keys({owner}), {_HASH_CODE}), lambda hashed, arrival: {place})"
    return f"list_select({items}, list_grade_up({places}))"
