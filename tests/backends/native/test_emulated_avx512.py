"""The AVX-512 kernels' machine code, run on the Skylake-X that Bochs emulates.

On Debian, `apt install bochs bochs-term` is all that it needs.
"""

import os
import platform
import re
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent / "emulated"
NATIVE = Path(__file__).parents[3] / "backends" / "glmp_native"
COMPILER = os.environ.get("CXX", "c++")
BARE = "-fno-pie", "-fno-exceptions", "-fno-stack-protector"  # there is no operating system
RELEASE = "-std=c++17", "-O3", "-ffp-contract=fast"
CYLINDER = 16 * 63 * 512  # bytes; Bochs wants a disk of whole ones
MACHINE = """
cpu: model=corei7_skylake_x, reset_on_triple_fault=0
display_library: term
ata0-master: type=disk, path=disk, cylinders=1, heads=16, spt=63
boot: disk
port_e9_hack: enabled=1
speaker: enabled=0
sound: driver=dummy
log: log
"""

pytestmark = pytest.mark.skipif(
    not (shutil.which("bochs") and shutil.which(COMPILER) and platform.machine() == "x86_64"),
    reason="needs Bochs, and a compiler for x86-64",
)


def compiled_kernels(name, folder):
    """With the flags that the build gives this instruction set."""
    build = (NATIVE / "CMakeLists.txt").read_text()
    (flags,) = re.findall(rf"add_kernels\({name}(.*)\)", build)
    names = f"-DGLMP_KERNELS={name.upper()}_KERNELS", f'-DGLMP_KERNELS_NAME="{name}"'
    return compiled(
        NATIVE / "src/vectors/kernels.cpp", folder / f"{name}.o", *flags.split(), *names
    )


def compiled(source, target, *flags):
    command = [COMPILER, *BARE, *RELEASE, *flags, "-I", NATIVE / "src", "-c", source, "-o", target]
    subprocess.run(command, check=True)
    return target


def booted(folder, machine):
    """What the disk's program prints."""
    (folder / "bochsrc").write_text(machine)
    (folder / "commands").write_text("continue\nquit\n")  # Debian's build starts in a debugger
    done = subprocess.run(
        ["bochs", "-q", "-f", "bochsrc", "-rc", "commands"],
        cwd=folder,
        env=os.environ | {"TERM": "dumb"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=300,
    )
    return (done.stdout + done.stderr).decode(errors="replace")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("emulated")
    parts = [
        compiled(HERE / name, folder / f"{name}.o") for name in ("boot.s", "compare_kernels.cpp")
    ]
    parts += [compiled_kernels(name, folder) for name in ("avx512", "portable")]
    subprocess.run(["ld", "-T", HERE / "image.ld", "-o", folder / "disk", *parts], check=True)
    os.truncate(folder / "disk", CYLINDER)
    return folder


def test_each_avx512_kernel_agrees_with_its_portable_twin(folder):
    declared = re.findall(r"\(\*(\w+)\)\(", (NATIVE / "src/vectors/kernels.hpp").read_text())
    printed = booted(folder, MACHINE)
    assert re.findall(r"agrees: (\w+)", printed) == declared != [], printed


def test_the_same_program_fails_on_a_processor_without_avx512(folder):
    assert "agrees" not in booted(folder, MACHINE.replace("skylake_x", "haswell_4770"))
