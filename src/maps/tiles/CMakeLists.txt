godwit_require_library(zstd zstd.h libzstd-dev)
godwit_module(DEPENDS files PRIVATE godwit_dep::zstd)
