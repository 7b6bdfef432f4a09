/** Numbers from 0 up to 1, the same for the same seed: the Park-Miller generator. */
export function seeded(seed) {
  const modulus = 2 ** 31 - 1;
  let state = seed;
  return () => (state = (state * 48_271) % modulus) / modulus;
}
