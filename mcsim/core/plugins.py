"""What a DGP, a test or a resampler has in common when it is made of a user's function."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

from pydantic import ConfigDict, Field, model_validator

from mcsim.core.components import SAMPLE_KEYS, Component
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.functions import Functions, Parameter, UserFunction

NAME_OPTION = "name_"  # in a spec, for a function's option ``name``; ``name`` is the function's own
_BY_KEYWORD = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)


class Plugin(Component):
    """A component that calls a user's function.

    An option goes to the function, in ``arguments``, if the function has a parameter of that name
    or if this class has no such field.
    """

    model_config = ConfigDict(arbitrary_types_allowed=True)

    is_listed: ClassVar[bool] = False
    never_passed: ClassVar[tuple[str, ...]] = ()  # its own options, even if the function names them
    supplied: ClassVar[tuple[str, ...]] = ()  # besides period, what mcsim passes if it is named

    function: UserFunction = Field(alias="_target_", exclude=True)
    arguments: dict[str, Any] = Field(alias="_arguments_")
    vectorized: bool = False

    @classmethod
    def option_names(cls) -> list[str]:
        return [key for key in super().option_names() if key not in ("function", "arguments")]

    @classmethod
    def kept_options(cls, node: Mapping[str, Any]) -> list[str]:
        function = node["_target_"]
        return [k for k in cls.option_names() if k in cls.never_passed or not function.names(k)]

    @classmethod
    def function_options(cls, node: Mapping[str, Any]) -> dict[str, Parameter]:
        function = node["_target_"]
        is_vectorized = node.get("vectorized") and not function.names("vectorized")
        given = {*SAMPLE_KEYS, *cls.supplied, *cls.never_passed}
        parameters = list(function.parameters.items())[len(cls.positional(bool(is_vectorized))) :]
        return {key: p for key, p in parameters if p.kind in _BY_KEYWORD and key not in given}

    @classmethod
    def needs_period(cls, node: Mapping[str, Any]) -> bool:
        return "period" in node or node["_target_"].names("period")

    def with_options(self, changes: Mapping[str, Any]) -> Self:
        return self.replace(arguments={**self.arguments, **changes})

    def _function_options(self) -> dict[str, Parameter]:
        return self.function_options({"_target_": self.function, "vectorized": self.vectorized})

    def defaults(self) -> dict[str, Any]:
        options = self._function_options().items()
        return {key: p.default[0] for key, p in options if p.default and key not in self.arguments}

    @model_validator(mode="before")
    @classmethod
    def _sort_options(cls, options: Mapping[str, Any]) -> Mapping[str, Any]:
        if "_arguments_" in options:
            return options
        function = Functions().adopt(options["_target_"])
        kept = {*cls.kept_options({"_target_": function}), *SAMPLE_KEYS, "_target_"}
        return {
            **{key: value for key, value in options.items() if key in kept},
            "_target_": function,
            "_arguments_": {key: value for key, value in options.items() if key not in kept},
        }

    @model_validator(mode="after")
    def _check_call(self) -> Self:
        """Find out now, and not in every replication, that the function cannot be called."""
        signature = self.function.signature()
        positional = self.positional(self.vectorized)
        supplied = {key: None for key in self.supplied if self.wants(key)}
        keywords = {**self.keywords(), **supplied}
        try:
            signature.bind(*positional, **keywords)
        except TypeError as error:
            call = ", ".join([*positional, *(f"{key}=..." for key in keywords)])
            message = (
                f"Your function {self.label}{signature} cannot be called with ({call}): {error}."
            )
            unknown = [key for key in keywords if not self.function.accepts(key)]
            if unknown:
                parameters = list(signature.parameters)[len(positional) :]
                message += " " + suggest(unknown[0], [*parameters, *self.option_names()])
            raise ConfigError(message) from None
        for key, parameter in self._function_options().items():
            if parameter.is_scalar and isinstance(self.arguments.get(key), list):
                raise ConfigError(
                    f"{key}={self.arguments[key]}: by its type hint, {self.label} takes one value. "
                    "Only the DGP and the test of a simulation can be swept."
                )
        try:
            self.spec()
        except ValueError as error:
            raise ConfigError(
                f"The options of {self.label} must be numbers, text or lists of them: {error}"
            ) from None
        return self

    @classmethod
    def positional(cls, vectorized: bool) -> Sequence[str]:
        """The names of the arguments that mcsim passes by position."""
        raise NotImplementedError

    def keywords(self) -> dict[str, Any]:
        """The user's options, and ``period`` if the function asks for it."""
        period = {"period": self.period} if self.function.names("period") else {}
        return {**period, **self.arguments}

    def wants(self, key: str) -> bool:
        """Whether the function asks for something that no option of the user's provides."""
        return self.function.asks_for(key) and key not in self.arguments

    def replace(self, **changes: Any) -> Self:
        options = {key: getattr(self, key) for key in [*SAMPLE_KEYS, *self.option_names()]}
        arguments = changes.pop("arguments", self.arguments)
        return self.checked(
            {**options, "_target_": self.function, "_arguments_": arguments, **changes}
        )

    @property
    def label(self) -> str:
        return self.function.name

    def spec(self) -> dict[str, Any]:
        spec = super().spec()
        arguments = spec.pop("arguments")
        return spec | {NAME_OPTION if key == "name" else key: v for key, v in arguments.items()}

    def code(self) -> str:
        return self.function.fingerprint.code

    def functions(self) -> list[UserFunction]:
        return [self.function]
