godwit_require_library(zstd zstd.h libzstd-dev)
godwit_module(maps DEPENDS files PRIVATE godwit_dep::zstd)
godwit_build_in_batches(maps)
