/**
 * The shortest decimal that reads back as a given double, by Giulietti's Schubfach method. JavaScript has
 * no wide integers that are free of garbage, so the arithmetic is on 24-bit limbs, whose products and
 * column sums are exact in doubles.
 */

/** The number (high × 10^8 + low) × 10^exponent. */
export class Decimal {
  high = 0;
  low = 0;
  exponent = 0;
}

enum Limb {
  Bits = 24,
  Base = 1 << Bits,
  Mask = Base - 1,
  /** A power of ten has 128 significant bits, at the top of this many limbs. */
  PerPower = 6,
}

enum Power {
  Least = -292,
  Most = 324,
}

/** Each row is computed when it is first needed. */
const powers = new Int32Array((Power.Most - Power.Least + 1) * Limb.PerPower);
const significand = new Int32Array(3);
/** The part of the last product that is above its lowest limb. */
const upperLimbs = new Float64Array(1);

/** Reads a finite, non-zero double at `at`, and ignores its sign. */
export function findShortest(view: DataView, at: number, result: Decimal): void {
  const lowWord = view.getInt32(at, true);
  const highWord = view.getInt32(at + 4, true);
  const biased = (highWord >> 20) & 0x7ff;
  significand[0] = lowWord & Limb.Mask;
  significand[1] = (lowWord >>> 24) | ((highWord & 0xffff) << 8);
  significand[2] = ((highWord >> 16) & 0xf) | (biased === 0 ? 0 : 0x10);
  const binary = Math.max(biased, 1) - 1075;
  // Below a power of two, doubles lie twice as close.
  const narrow = lowWord === 0 && (highWord & 0xfffff) === 0 && biased > 1;
  const exponent = (Math.imul(binary, 1262611) - (narrow ? 524031 : 0)) >> 22;
  const shift = binary + floorLog2OfPower(0 - exponent) + 1;
  const row = (0 - exponent - Power.Least) * Limb.PerPower;
  if (powers[row + Limb.PerPower - 1] === 0) computePower(0 - exponent, row);

  // The ends of the rounding interval and the value, in quarters of the last digit. The three are so
  // close that their lowest limbs tell their distances.
  const left = scale(row, narrow ? -1 : -2, shift);
  const right = scale(row, 2, shift);
  const middle = scale(row, 0, shift);
  const quarters = middle & 3;
  const lower = quarters - ((middle - left) & Limb.Mask) + (lowWord & 1);
  const upper = quarters + ((right - middle) & Limb.Mask) - (lowWord & 1);

  const top = Math.floor(upperLimbs[0] / 1e8);
  const rest = (upperLimbs[0] - top * 1e8) * (Limb.Base / 4) + (middle >> 2);
  const carried = Math.floor(rest / 1e8);
  const high = (top * (Limb.Base / 4) + carried) | 0;
  let low = (rest - carried * 1e8) | 0;

  const last = low % 10;
  const tenBelowFits = lower <= 0 - 4 * last;
  const tenAboveFits = 40 - 4 * last <= upper;
  if (tenBelowFits !== tenAboveFits && (high > 0 || low >= 10)) low += (tenAboveFits ? 10 : 0) - last;
  else if (lower <= 0 !== upper >= 4) low += upper >= 4 ? 1 : 0;
  else if (quarters > 2 || (quarters === 2 && (low & 1) === 1)) low++;
  result.high = low === 1e8 ? high + 1 : high;
  result.low = low === 1e8 ? 0 : low;
  result.exponent = exponent;
}

/** Multiplies (4 × significand + delta) × 2^shift by a power; returns the lowest whole limb, rounded to odd. */
function scale(row: number, delta: number, shift: number): number {
  const wide0 = (significand[0] * 4 + delta) << shift;
  const wide1 = (significand[1] << (shift + 2)) + (wide0 >> Limb.Bits);
  const a0 = wide0 & Limb.Mask;
  const a1 = wide1 & Limb.Mask;
  const a2 = (significand[2] << (shift + 2)) + (wide1 >> Limb.Bits);
  let carry = 0;
  let previous = 0;
  let older = 0;
  let fraction = 0;
  for (let column = 0; column < Limb.PerPower; column++) {
    const limb = powers[row + column];
    const sum = a0 * limb + a1 * previous + a2 * older + carry;
    carry = Math.floor(sum * (1 / Limb.Base));
    // The power is rounded up, so only the first 63 bits of the fraction say whether the product is exact.
    if (column >= 3) fraction |= (sum - carry * Limb.Base) >> (column === 3 ? 9 : 0);
    older = previous;
    previous = limb;
  }
  const sum = a1 * previous + a2 * older + carry;
  carry = Math.floor(sum * (1 / Limb.Base));
  upperLimbs[0] = a2 * previous + carry;
  return (sum - carry * Limb.Base) | (fraction === 0 ? 0 : 1);
}

function floorLog2OfPower(power: number): number {
  return Math.imul(power, 1741647) >> 19;
}

function computePower(power: number, row: number): void {
  const shift = 127 - floorLog2OfPower(power);
  const numerator = (10n ** BigInt(Math.max(power, 0))) << BigInt(Math.max(shift, 0));
  const denominator = (10n ** BigInt(Math.max(-power, 0))) << BigInt(Math.max(-shift, 0));
  const bits = ((numerator + denominator - 1n) / denominator) << 16n;
  for (let i = 0; i < Limb.PerPower; i++) {
    powers[row + i] = Number(BigInt.asUintN(Limb.Bits, bits >> BigInt(i * Limb.Bits)));
  }
}
