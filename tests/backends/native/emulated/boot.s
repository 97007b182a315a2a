# A boot sector: loads the rest of the disk, enters 64-bit mode, turns AVX-512 on and calls `main`.
.intel_syntax noprefix

.set PAGE_TABLES, 0x1000

.section .boot, "ax"
.code16
.globl start
start:
  cli
  xor ax, ax
  mov ds, ax
  mov ss, ax
  mov sp, 0x7c00
  mov cx, 8
load:  # 8 times 32 kB, to just after this sector
  mov ah, 0x42
  mov si, offset request
  int 0x13
  add word ptr [segment], 0x800
  add word ptr [sector], 64
  loop load

  cli
  mov dword ptr [PAGE_TABLES], PAGE_TABLES + 0x1003  # the first 2 MB map to themselves
  mov dword ptr [PAGE_TABLES + 0x1000], PAGE_TABLES + 0x2003
  mov dword ptr [PAGE_TABLES + 0x2000], 0x83
  mov eax, PAGE_TABLES
  mov cr3, eax
  mov eax, 0x40620  # large pages, SSE and XSAVE
  mov cr4, eax
  mov ecx, 0xc0000080  # long mode
  rdmsr
  or eax, 0x100
  wrmsr
  lgdt [descriptors]
  mov eax, 0x80000013  # paging and protection
  mov cr0, eax
  ljmp 8, offset long_mode

.code64
long_mode:
  mov esp, 0x90000
  xor ecx, ecx
  xor edx, edx
  mov eax, 0xe7  # the registers of x87, SSE, AVX and AVX-512
  xsetbv
  call main
  mov dx, 0x8900  # Bochs ends once this port has got the word
  mov esi, offset last_word
  mov ecx, 8
  rep outsb
  hlt

.globl memset  # the compiler may call it
memset:
  mov r8, rdi
  mov eax, esi
  mov rcx, rdx
  rep stosb
  mov rax, r8
  ret

last_word: .ascii "Shutdown"
request: .word 16, 64, 0
segment: .word 0x7e0
sector: .quad 1
.balign 8
segments: .quad 0, 0x00209a0000000000
descriptors: .word 15
  .long segments
.org 510
.word 0xaa55
