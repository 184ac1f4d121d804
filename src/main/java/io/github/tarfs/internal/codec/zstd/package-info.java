/** The zstd format, coded by zstd-jni. */
package io.github.tarfs.internal.codec.zstd;
