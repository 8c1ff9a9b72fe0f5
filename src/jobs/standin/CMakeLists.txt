godwit_module(COLD DEPENDS mavlink simulation PRIVATE godwit_dep::avformat godwit_dep::avcodec godwit_dep::avutil)
