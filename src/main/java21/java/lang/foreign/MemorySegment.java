package java.lang.foreign;

/** A stub to compile against. It is not shipped. */
public interface MemorySegment {}
