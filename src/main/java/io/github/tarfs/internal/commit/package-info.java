/** Where pending members lie, and how they become an append or a rewrite. */
package io.github.tarfs.internal.commit;
