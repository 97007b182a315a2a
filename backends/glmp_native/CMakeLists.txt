cmake_minimum_required(VERSION 3.18...4.1)
project(glmp_native LANGUAGES CXX)

option(GLMP_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(GLMP_EIGHT_LANES "For tests: add the AVX-512 kernels in base instructions, as the default" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(
  COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_STRIP_TRAILING_WHITESPACE OUTPUT_VARIABLE nanobind_ROOT)
find_package(nanobind CONFIG REQUIRED)

file(GLOB binding CONFIGURE_DEPENDS src/binding/*.cpp)
nanobind_add_module(_native NB_SUPPRESS_WARNINGS ${binding})

function(add_part name)
  add_library(${name} OBJECT ${ARGN})
  target_link_libraries(_native PRIVATE ${name})
  set(parts ${parts} ${name} PARENT_SCOPE)
endfunction()

# Never -ffast-math: the charge for rounding counts on IEEE arithmetic. Outside the kernels not
# even a product and a sum are fused, so that the LP of a box is the one that Python builds.
foreach(folder lp sparse problem relaxation tightening heuristics search)
  file(GLOB sources CONFIGURE_DEPENDS src/${folder}/*.cpp)
  add_part(${folder} ${sources})
  target_compile_options(${folder} PRIVATE -ffp-contract=off -fno-math-errno -fno-trapping-math)
endforeach()

# The kernels alone use more than the platform's base instructions, and are chosen at run time.
macro(add_kernels name)
  add_part(${name} src/vectors/kernels.cpp)
  string(TOUPPER ${name} symbol)
  target_compile_definitions(${name} PRIVATE GLMP_KERNELS=${symbol}_KERNELS GLMP_KERNELS_NAME="${name}")
  target_compile_options(${name} PRIVATE -ffp-contract=fast ${ARGN})
endmacro()
add_kernels(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm")
  add_kernels(avx2 -mavx2 -mfma)
  add_kernels(avx512 -mavx512f -mfma)
  target_compile_definitions(_native PRIVATE GLMP_X86)
endif()
if(GLMP_EIGHT_LANES)
  # The compiler splits each wide vector. None leaves its file, so their ABI does not matter.
  add_kernels(eight_lanes -DGLMP_AS_AVX512 -Wno-psabi)
  target_compile_definitions(_native PRIVATE GLMP_EIGHT_LANES)
endif()

foreach(target _native ${parts})
  target_include_directories(${target} PRIVATE src)
  # A folder at a time compiles in half the time, and lets its files inline each other.
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(${target} PRIVATE -Wall -Wextra)
  if(GLMP_SANITIZE)
    target_compile_options(${target} PRIVATE -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
  endif()
endforeach()
if(GLMP_SANITIZE)
  target_link_options(_native PRIVATE -fsanitize=address,undefined)
endif()

install(TARGETS _native LIBRARY DESTINATION glmp_native)
