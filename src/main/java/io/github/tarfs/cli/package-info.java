/** The command line. It uses nothing that other programs could not. */
package io.github.tarfs.cli;
