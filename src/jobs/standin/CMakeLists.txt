godwit_module(DEPENDS mavlink simulation PRIVATE godwit_dep::avformat godwit_dep::avcodec godwit_dep::avutil)
