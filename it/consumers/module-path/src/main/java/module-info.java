module example {
  requires io.github.tarfs;
}
