import { compareText } from "../support/collections.js";
import { shortDigest } from "../support/digest.js";

interface Sized {
  path: string;
  tokens: number;
}

function sharedStart(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/**
 * Cuts a list into runs that fit the limit. Where a cut falls depends on the names alone, and not
 * on the sizes, so a story that grows or is added changes its own group and no other.
 */
export function pack<Item extends Sized>(items: readonly Item[], limit: number): Item[][] {
  if (items.length < 2 || items.reduce((sum, { tokens }) => sum + tokens, 0) <= limit)
    return items.length > 0 ? [[...items]] : [];
  // Cut between the least alike names first, which keeps stories 2-1 and 2-2 together.
  const [cut] = items
    .slice(1)
    .map(({ path }, index) => ({
      at: index + 1,
      shared: sharedStart(path, items[index]?.path ?? ""),
      lot: shortDigest(8, path),
    }))
    .sort((a, b) => a.shared - b.shared || compareText(a.lot, b.lot));
  return [...pack(items.slice(0, cut?.at), limit), ...pack(items.slice(cut?.at), limit)];
}
