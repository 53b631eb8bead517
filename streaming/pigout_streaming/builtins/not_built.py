"""Pig's built-in functions that call the user's Java, which are refused by name."""

NOT_BUILT = frozenset(
    {"HiveUDAF", "HiveUDF", "HiveUDTF", "InvokerGenerator"}
    | {"InvokeForDouble", "InvokeForFloat", "InvokeForInt", "InvokeForLong", "InvokeForString"}
)
