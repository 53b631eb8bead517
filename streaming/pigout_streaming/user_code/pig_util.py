"""What UDFs import as `pig_util`. Jython scripts have its decorators without importing them."""

import logging
from collections.abc import Callable
from typing import Any


def _decorator(attribute: str) -> Callable[[str], Callable[[Any], Any]]:
    def given(value: str) -> Callable[[Any], Any]:
        if not isinstance(value, str):
            raise TypeError(f'`{attribute}` needs a string, as in @{attribute}("...")')

        def mark(function: Any) -> Any:
            setattr(function, attribute, value)
            return function

        return mark

    return given


outputSchema = _decorator("outputSchema")
outputSchemaFunction = _decorator("outputSchemaFunction")
schemaFunction = _decorator("schemaFunction")


class udf_logging:
    """Pig logs rows at this level. Here a failure shows its row, so the level changes nothing."""

    udf_log_level = logging.INFO
    set_log_level_debug = set_log_level_info = set_log_level_warn = set_log_level_error = staticmethod(lambda: None)
