const UNITS: [pattern: RegExp, dimension: string, factors: number[]][] = [
  [/^(?:ms|millis\w*)$/i, "time", [0.001]],
  [/^(?:s|secs?|seconds?)$/i, "time", [1]],
  [/^(?:m|mins?|minutes?)$/, "time", [60]],
  [/^(?:h|hrs?|hours?)$/i, "time", [3600]],
  [/^(?:d|days?)$/i, "time", [86_400]],
  [/^weeks?$/i, "time", [604_800]],
  [/^(?:B|bytes?)$/, "size", [1]],
  [/^Ki?B$/i, "size", [1e3, 2 ** 10]],
  [/^Mi?B$/, "size", [1e6, 2 ** 20]],
  [/^Gi?B$/, "size", [1e9, 2 ** 30]],
  [/^%$/, "", [1, 0.01]],
  [/^(?:k|K|thousand)$/, "", [1e3, 2 ** 10]],
  [/^(?:M|million)$/, "", [1e6, 2 ** 20]],
];

export interface Quantity {
  text: string;
  number: number;
  dimension: string;
  /** What it may come to in base units: a kilobyte has two sizes. */
  readings: number[];
}

/** A plain number with its unit, at the start of the text. An expression or a range is not one. */
export function readQuantity(source: string): Quantity | undefined {
  const match = /^(0x[\da-f_]+|\d+(?:[,_]\d{3})*(?:\.\d+)?)(?![\d_])`?( ?(?:%|[a-z]+))?/i.exec(
    source,
  );
  if (!match) return undefined;
  const [all, digits = "", word = ""] = match;
  const unit = UNITS.find(([pattern]) => pattern.test(word.trim()));
  const rest = source.slice(unit ? all.length : digits.length);
  if (/^[`\s]*(?:[*×/^+<–-]|x ?\d|to\b|or\b|times\b|\.\d|,\d)|^\w/.test(rest)) return undefined;
  const number = Number(digits.replace(/[,_]/g, ""));
  return {
    text: digits + (unit ? word : ""),
    number,
    dimension: unit?.[1] ?? "",
    readings: (unit?.[2] ?? [1]).map((factor) => number * factor),
  };
}

export function mayBeEqual(a: Quantity, b: Quantity): boolean {
  const isClose = (x: number, y: number): boolean => Math.abs(x - y) <= Math.abs(x) * 1e-9;
  if (a.dimension === b.dimension)
    return a.readings.some((x) => b.readings.some((y) => isClose(x, y)));
  // A bare number may be in any unit of the other's kind.
  const [bare, measured] = a.dimension === "" ? [a, b] : [b, a];
  const factors = UNITS.filter(([, dimension]) => dimension === measured.dimension).flatMap(
    ([, , each]) => each,
  );
  return (
    bare.dimension !== "" ||
    factors.some((factor) =>
      measured.readings.some((value) => isClose(bare.number * factor, value)),
    )
  );
}
