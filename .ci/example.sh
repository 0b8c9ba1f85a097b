# What `lowest` and `newest` share: an environment, a kernel cache and a store that last one run.
project=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# A Python, and then any options for pip.
install_with() {
    "$1" -m venv "$scratch/venv"
    "$scratch/venv/bin/pip" install --quiet "${@:2}" "$project"
    "$scratch/venv/bin/python" --version
    "$scratch/venv/bin/pip" list --format freeze | xargs
}

run_example() {
    cd "$scratch"
    export NUMBA_CACHE_DIR=$scratch/kernels PATH=$scratch/venv/bin:$PATH
    mse run hake "$@"
    # These reach the libraries that a run does not.
    mse export hake.zarr hake.nc
    mse report hake.zarr
    mse fit hake --out fit.zarr >/dev/null
    mse pack fit.zarr --out packed --draws 2
}
