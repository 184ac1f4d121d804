/** Pending changes, and turning them into an append or a rewrite. */
package io.github.tarfs.internal.commit;
