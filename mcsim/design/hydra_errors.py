"""The errors of Hydra, OmegaConf and YAML, as messages for someone who does not know them."""

from collections.abc import Iterator
from contextlib import contextmanager

from mcsim.core.errors import ConfigError, McsimError

# From any of these on, a message is about the library's insides.
_DIGRESSIONS = ("Config search path", "full_key", "See http")
_NODE_LIMIT = "OMEGACONF_MAX_YAML_EXPANDED_NODES"  # from OmegaConf 2.4 on


@contextmanager
def explained(subject: object) -> Iterator[None]:
    """Turns what they raise into a ConfigError that starts with ``subject``."""
    from hydra.errors import HydraException
    from omegaconf.errors import OmegaConfBaseException
    from yaml import YAMLError

    try:
        yield
    except McsimError:
        raise
    except RecursionError:
        raise ConfigError(f"{subject}: it is nested too deeply, or includes itself.") from None
    except AssertionError as error:  # Hydra asserts that a group's name is text
        raise ConfigError(f"{subject}: Hydra cannot read it. Check any defaults list.") from error
    except (HydraException, OmegaConfBaseException, YAMLError, OSError, ValueError) as error:
        reason = str(error)
        for start in _DIGRESSIONS:
            reason = reason.partition(start)[0]
        if _NODE_LIMIT in str(error):
            reason += f" To lift the limit, set the environment variable {_NODE_LIMIT}=none."
        raise ConfigError(f"{subject}: {' '.join(reason.split())}") from error
