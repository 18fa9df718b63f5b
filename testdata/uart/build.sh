#!/bin/sh
# Rebuilds echo.elf.
set -eu
cd "$(dirname "$0")"
riscv64-unknown-elf-gcc -march=rv32imc -mabi=ilp32 -O2 -Wall -Wextra -Werror -ffreestanding -nostdlib \
    -Wl,-n,--no-relax,--no-warn-rwx-segments,-Ttext=0x1C008080 -o echo.elf echo.c
