/** A seeded generator (a 32-bit xorshift), so that a failure can be replayed from its seed. */
export function createRandom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  const below = (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 8) % limit;
  };
  return { below, pick: (items) => items[below(items.length)], oneIn: (count) => below(count) === 0 };
}

/** Runs `simulate` for `count` seeds in turn, and names the seed in a failure. */
export async function forEachSeed(count, simulate, first = 0) {
  for (let seed = Number(first); seed < Number(first) + Number(count); seed++) {
    await simulate(seed).catch((error) => {
      throw Object.assign(error, { message: `seed ${seed}: ${error.message}` });
    });
  }
}
