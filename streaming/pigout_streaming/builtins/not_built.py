"""Pig's other built-in functions, which are refused by name."""

_JAVA = """
    HiveUDAF HiveUDF HiveUDTF InvokeForDouble InvokeForFloat InvokeForInt InvokeForLong InvokeForString
    InvokerGenerator
"""
_ONE_TYPE = """
    DateTimeMax DateTimeMin
    BagSize BigDecimalAbs BigDecimalAvg BigDecimalMax BigDecimalMin BigDecimalSum BigIntegerAbs BigIntegerAvg
    BigIntegerMax BigIntegerMin BigIntegerSum ConstantSize DoubleAbs DoubleAvg DoubleMax DoubleMin DoubleRound
    DoubleRoundTo DoubleSum FloatAbs FloatAvg FloatMax FloatMin FloatRound FloatRoundTo FloatSum IntAbs IntAvg
    IntMax IntMin IntSum LongAbs LongAvg LongMax LongMin LongSum MapSize StringConcat StringMax StringMin StringSize
    TupleSize
"""
_OTHERS = """
    ARITY Assert Bloom BuildBloom COR COV CubeDimensions Distinct INVERSEMAP PluckTuple RollupDimensions UniqueID
"""

NOT_BUILT = frozenset((_JAVA + _ONE_TYPE + _OTHERS).split())
