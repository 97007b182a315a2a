/* One flat image, which starts with the boot sector where the BIOS puts it. */
OUTPUT_FORMAT(binary)
SECTIONS {
  . = 0x7c00;
  .all : { *(.boot) *(.text*) *(.rodata*) *(.data*) *(.bss*) }
  ASSERT(. <= 0x47e00, "the boot sector loads only 256 kB")
  /DISCARD/ : { *(*) }
}
