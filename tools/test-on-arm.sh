#!/usr/bin/env bash
# Cross-compiles the kernels for 64-bit ARM, and tests them under QEMU with Debian's arm64 Python.
#
#     tools/test-on-arm.sh [pytest's arguments]
#
# Needs Debian 12, with gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user. It
# installs nothing and needs no root: all it downloads is in build/arm, which later runs reuse.
set -euo pipefail
cd "$(dirname "$0")/.."
arm=$PWD/build/arm
root=$arm/root
compiler=$(command -v aarch64-linux-gnu-gcc) && qemu=$(command -v qemu-aarch64) || {
    echo "Install gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user first." >&2
    exit 2
}

# The machine's own apt sources, read into a state of our own in which nothing is installed.
unpack_python() {
    mkdir -p "$arm"/apt/{lists,archives}/partial "$root"
    touch "$arm/apt/status"
    local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
        -o Dir::State="$arm/apt" -o Dir::State::status="$arm/apt/status" -o Dir::Cache="$arm/apt"
        -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=1)
    "${apt[@]}" update
    "${apt[@]}" install --download-only --no-install-recommends \
        python3 libpython3-dev libstdc++6 libasan8 libubsan1
    for package in "$arm"/apt/archives/*.deb; do dpkg-deb --extract "$package" "$root"; done
    [ -e "$root/lib" ] || ln -s usr/lib "$root/lib"
    rm -r "$arm/apt"
}

install_wheels() {
    local pip=("$arm/host/bin/pip" install --quiet --disable-pip-version-check)
    local target=(--target "$site" --python-version "$version" --only-binary :all:
        --platform manylinux2014_aarch64 $(printf -- '--platform manylinux_2_%d_aarch64 ' {17..36}))
    local wanted=() group
    rm -rf "$site"
    "${PYTHON:-python3}" -m venv "$arm/host"
    while read -ra group; do
        if [ ${#wanted[@]} = 0 ] || "${pip[@]}" "${target[@]}" --dry-run "${group[@]}" 2> /dev/null; then
            wanted+=("${group[@]}")
        else
            echo "No ARM wheels for ${group[*]}: the tests that need it will skip." >&2
        fi
    done < <("$arm/host/bin/python" -c '
import tomllib
project = tomllib.load(open("pyproject.toml", "rb"))["project"]
extras = project["optional-dependencies"]
print(*project["dependencies"], *extras.pop("test"))
print(*(each for name in extras if name != "lint" for each in extras[name]), sep="\n")')
    "${pip[@]}" "${target[@]}" "${wanted[@]}"
    "${pip[@]}" $("$arm/host/bin/pip" freeze --all --path "$site" | grep -iE '^(cython|setuptools)==')
}

# Without binfmt_misc an ARM program cannot be started directly. So `python` is a script, which is
# also its own sys.executable, and `cc` leaves such a script in place of each program it links.
write_wrappers() {
    mkdir -p "$arm/venv/bin"
    echo "home = $root/usr/bin" > "$arm/venv/pyvenv.cfg"
    echo "$PWD" > "$site/checkout.pth"
    cat > "$arm/venv/bin/python" <<END
#!/bin/sh
exec "$qemu" -cpu neoverse-n1 -L "$root" -0 "\$0" "$root/usr/bin/python$version" "\$@"
END
    cat > "$arm/venv/bin/cc" <<END
#!/usr/bin/env bash
"$compiler" "\$@" || exit
case " \$* " in *" -shared "* | *" -c "*) exit ;; esac
while [ \$# -gt 1 ] && [ "\$1" != -o ]; do shift; done
[ "\$1" = -o ] || exit 0
mv "\$2" "\$2.arm"
printf '#!/bin/sh\nexec "$qemu" -cpu neoverse-n1 -L "$root" "\$0.arm" "\$@"\n' > "\$2"
chmod +x "\$2"
END
    chmod +x "$arm"/venv/bin/{python,cc}
}

[ -e "$arm/unpacked" ] || { unpack_python; touch "$arm/unpacked"; }
version=$(readlink "$root/usr/bin/python3")
version=${version#python}
site=$arm/venv/lib/python$version/site-packages
cmp -s pyproject.toml "$arm/installed" || { install_wheels; cp pyproject.toml "$arm/installed"; }
write_wrappers

# Cython and the compiler run natively. LeakSanitizer needs ptrace, which QEMU does not emulate.
_PYTHON_HOST_PLATFORM=linux-aarch64 "$arm/host/bin/python" setup.py --version > /dev/null
export PATH=$arm/venv/bin:$PATH CPPFLAGS="-I$root/usr/include/python$version -idirafter $root/usr/include"
export OPENBLAS_NUM_THREADS=1 ASAN_OPTIONS=detect_leaks=0
python setup.py --quiet build_ext --inplace
exec python -m pytest "$@"
