const SLAB_BYTES = 32_768;
let slab = new ArrayBuffer(SLAB_BYTES);
let slabUsed = 0;

/** A new array of up to 8,192 zeros, cut from a slab: one with a buffer of its own costs as much as decoding a chunk. */
export function scratch(length: number): Int32Array {
  if (slabUsed + length * 4 > SLAB_BYTES) {
    slab = new ArrayBuffer(SLAB_BYTES);
    slabUsed = 0;
  }
  slabUsed += length * 4;
  return new Int32Array(slab, slabUsed - length * 4, length);
}
