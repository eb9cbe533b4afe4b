"""Write the config of each built-in test. Hydra's defaults lists need them as files."""

from mcsim.core import components
from mcsim.core.paths import bundled
from mcsim.statistics.support.listing import config_text

if __name__ == "__main__":
    for name in components.names("test"):
        if kind := components.built_in("test", name):
            (bundled("configs") / "test" / f"{name}.yaml").write_text(config_text(kind), "utf-8")
