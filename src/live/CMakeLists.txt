godwit_module(live DEPENDS mavlink
              PRIVATE godwit_dep::avformat godwit_dep::avcodec godwit_dep::swscale godwit_dep::avutil ${CMAKE_DL_LIBS})
godwit_build_in_batches(live)
