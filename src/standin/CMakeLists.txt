godwit_module(standin DEPENDS mavlink simulation PRIVATE godwit_dep::avformat godwit_dep::avcodec godwit_dep::avutil)
godwit_build_in_batches(standin)
