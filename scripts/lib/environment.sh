# Sourced by the scripts: sets $root and $bin, and installs mcsim into .venv when needed.
# $1 names the extra to install, if any.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
venv=${MCSIM_VENV:-$root/.venv}
bin=$venv/bin
stamp=$venv/installed-${1:-base}
wanted="$root $(cksum <"$root/pyproject.toml")"

# Without bytecode, every process would compile every dependency again. Where Python was told to
# write none beside the source, it goes into the environment's own folder.
if [ -n "${PYTHONDONTWRITEBYTECODE:-}" ]; then
    unset PYTHONDONTWRITEBYTECODE
    export PYTHONPYCACHEPREFIX=$venv/bytecode
fi

find_python() {
    for python in ${PYTHON:-python3 python3.14 python3.13 python3.12 python3.11 python}; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            return
        fi
    done
    echo "mcsim needs Python 3.11 or later. Set PYTHON to its path." >&2
    exit 2
}

if [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ]; then
    echo "Installing mcsim and its dependencies into $venv; this is done once." >&2
    if ! "$bin/python" -m pip --version >/dev/null 2>&1; then
        find_python
        "$python" -m venv "$venv" >&2
    fi
    # Compiling every dependency's modules would double the wait; Python compiles those it imports.
    install=(pip install --no-compile --editable "$root${1:+[$1]}")
    if ! "$bin/python" -m "${install[@]}" >"$venv/install.log" 2>&1; then
        cat "$venv/install.log" >&2
        exit 2
    fi
    echo "$wanted" | tee "$venv/installed-base" >"$stamp"
fi
