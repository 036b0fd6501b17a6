# shellcheck shell=bash
# The set-up that ./run, tests/run and the other scripts share. Messages go to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$root/build
rm -f "$build/prepare.log"

say() {
  echo "micromacro: $*" >&2
}

# logged COMMAND...: keeps what the command prints in the log, and shows the end of that if it fails.
logged() {
  mkdir -p "$build"
  "$@" 2>&1 | tee -a "$build/prepare.log" | show_progress && return
  tail -n 60 "$build/prepare.log" >&2
  say "that failed; all of its output is in $build/prepare.log"
  exit 1
}

# A line for each quarter of a build by Make.
show_progress() {
  local line next=25
  while IFS= read -r line; do
    if [[ $line =~ ^\[\ *([0-9]+)%\]\ Building ]] && ((BASH_REMATCH[1] >= next)); then
      say "built ${BASH_REMATCH[1]} %"
      next=$((BASH_REMATCH[1] / 25 * 25 + 25))
    fi
  done
}

# install_packages NAME...: those that the program needs, and the named ones.
install_packages() {
  local wanted=(cmake g++ make mold libboost-filesystem-dev libboost-program-options-dev
    libeigen3-dev librandom123-dev libsleef-dev zlib1g-dev pybind11-dev python3-dev python3-h5py
    python3-matplotlib python3-netcdf4 python3-numpy python3-tqdm python3-xarray "$@")
  [[ -n ${DEAL_II_DIR:-} ]] || wanted+=(libdeal.ii-dev openmpi-bin)
  if ! command -v dpkg-query >/dev/null; then
    say "this is not Debian, so these packages or their equals must be there: ${wanted[*]}"
    return
  fi

  local package states missing=()
  # It fails if any name is unknown, and still lists the others.
  states=$(dpkg-query -W -f '<${Package} ${db:Status-Status}>' "${wanted[@]}" 2>/dev/null || true)
  for package in "${wanted[@]}"; do
    [[ $states == *"<$package installed>"* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  if ((EUID == 0)); then
    say "installing ${#missing[@]} packages and what they need, which can take some minutes"
  elif command -v sudo >/dev/null; then
    say "installing, through sudo: ${missing[*]}"
    sudo true
    apt=(sudo "${apt[@]}")
  else
    say "there is no sudo; as root, run: apt-get install ${missing[*]}"
    exit 1
  fi
  # One unreachable source fails the update, though the others may have all that is needed.
  (logged "${apt[@]}" update) 2>/dev/null || true
  logged "${apt[@]}" install -y --no-install-recommends "${missing[@]}"
}

# build_target TARGET [CMAKE_OPTION...]
build_target() {
  local target=$1 jobs
  shift
  if (($# > 0)) || [[ ! -f $build/cmake_install.cmake ]]; then
    logged cmake -S "$root" -B "$build" --log-level=WARNING "$@"
  fi
  # A compiler that reads deal.II's headers takes up to 1.5 GB.
  jobs=$(awk -v cores="$(nproc)" \
    '/^MemAvailable/ { n = int($2 / 1.5e6); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo)
  [[ -x $build/micromacro ]] || say "building, which takes a few minutes the first time"
  logged cmake --build "$build" --target "$target" --parallel "${jobs:-1}"
}

# The Python with Matplotlib that CMake found.
project_python() {
  "$(sed -n 's/^MICROMACRO_PYTHON:[A-Z]*=//p' "$build/CMakeCache.txt")" "$@"
}
