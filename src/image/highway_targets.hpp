#pragma once

// Before Highway's own headers. A patch's row fills two AVX2 vectors, so the other sets would only lengthen the build.
#define HWY_DISABLED_TARGETS \
  (HWY_AVX3_DL | HWY_AVX3 | HWY_SSE4 | HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
